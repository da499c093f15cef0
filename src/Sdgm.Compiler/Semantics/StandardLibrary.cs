using System.Diagnostics;
using System.Reflection;

namespace Sdgm.Compiler.Semantics;

/// <summary>A function of stdlib/, still as text. The topic is that of the nearest "///" line above it.</summary>
internal sealed record LibraryEntry(string File, string Topic, Header Header, string Body);

/// <summary>The embedded stdlib/ folder, cut into functions so that a program parses only those it calls.</summary>
internal static class StandardLibrary
{
    private const string TopicMark = "/// ";

    public static IReadOnlyList<LibraryEntry> Entries { get; } = Load();

    public static ILookup<string, LibraryEntry> ByName { get; } = Entries.ToLookup(entry => entry.Header.Name);

    private static List<LibraryEntry> Load()
    {
        Assembly assembly = typeof(StandardLibrary).Assembly;
        IEnumerable<string> resources = assembly
            .GetManifestResourceNames()
            .Where(name => name.StartsWith("stdlib/", StringComparison.Ordinal));
        List<LibraryEntry> entries = [];
        foreach (string resource in resources.Order(StringComparer.Ordinal))
        {
            using var reader = new StreamReader(assembly.GetManifestResourceStream(resource)!);
            string file = Path.GetFileNameWithoutExtension(resource);
            string topic = "";
            while (reader.ReadLine() is { } line)
            {
                if (line.StartsWith(TopicMark, StringComparison.Ordinal))
                    topic = line[TopicMark.Length..];
                else if (line.Length > 0 && char.IsLetter(line[0]))
                    entries.Add(ReadFunction(line, reader, file, topic));
            }
        }

        return entries;
    }

    // A function starts in the first column, and ends on that line or at a brace in the first column.
    private static LibraryEntry ReadFunction(string firstLine, StreamReader reader, string file, string topic)
    {
        string NextLine() => reader.ReadLine() ?? throw new UnreachableException($"{firstLine} never ends");

        string opening = firstLine;
        while (!opening.Contains('{'))
        {
            string more = NextLine().Trim();
            opening += opening.EndsWith(',') ? $" {more}" : more;
        }

        int brace = opening.IndexOf('{');
        List<string> body = [opening[brace..]];
        bool endsOnFirstLine = opening.EndsWith('}');
        while (!endsOnFirstLine && body[^1] != "}")
            body.Add(NextLine());
        return new(file, topic, new Header(opening[..brace].Trim()), string.Join('\n', body));
    }
}
