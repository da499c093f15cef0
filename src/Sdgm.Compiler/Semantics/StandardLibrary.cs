using System.Reflection;

namespace Sdgm.Compiler.Semantics;

/// <summary>A function of stdlib/, still as text. The comment is that of the nearest "///" line above it.</summary>
internal sealed record LibraryEntry(string File, string Comment, Header Header, string Body);

/// <summary>The embedded stdlib/ folder, cut into functions so that a program pays to parse only those it calls.</summary>
internal static class StandardLibrary
{
    public static IReadOnlyList<LibraryEntry> Entries { get; } = Load();

    public static ILookup<string, LibraryEntry> ByName { get; } = Entries.ToLookup(entry => entry.Header.Name);

    private static List<LibraryEntry> Load()
    {
        Assembly assembly = typeof(StandardLibrary).Assembly;
        List<LibraryEntry> entries = [];
        foreach (
            string resource in assembly
                .GetManifestResourceNames()
                .Where(name => name.StartsWith("stdlib/", StringComparison.Ordinal))
                .Order(StringComparer.Ordinal)
        )
        {
            using var reader = new StreamReader(assembly.GetManifestResourceStream(resource)!);
            string comment = "";
            while (reader.ReadLine() is { } line)
            {
                if (line.StartsWith("/// ", StringComparison.Ordinal))
                    comment = line[4..];
                if (line.Length == 0 || !char.IsLetter(line[0]))
                    continue;

                // A function starts in the first column, and ends on that line or at a brace in the first column.
                int brace = line.IndexOf('{');
                string body = line[brace..];
                for (bool open = line[^1] != '}'; open && reader.ReadLine() is { } next; open = next != "}")
                    body += "\n" + next;
                entries.Add(
                    new(Path.GetFileNameWithoutExtension(resource), comment, new Header(line[..brace].Trim()), body)
                );
            }
        }

        return entries;
    }
}
