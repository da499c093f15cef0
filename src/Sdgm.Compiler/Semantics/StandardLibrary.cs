using System.Diagnostics;
using System.Reflection;

namespace Sdgm.Compiler.Semantics;

/// <summary>A function of stdlib/, still as text. The topic is that of the nearest "///" line above it.</summary>
internal sealed record LibraryEntry(string File, string Topic, Header Header, string Body);

/// <summary>The embedded stdlib/ folder, cut into functions so that a program parses only those it calls.</summary>
internal static class StandardLibrary
{
    private const string TopicMark = "/// ";

    /// <summary>The last parameter of a template, which stands for any number of arguments.</summary>
    public const string PassedOn = "lib_args";

    private static readonly List<LibraryEntry> All = Load();

    public static IReadOnlyList<LibraryEntry> Entries { get; } = All.FindAll(entry => !IsTemplate(entry));

    public static IReadOnlyDictionary<string, LibraryEntry> Templates { get; } =
        All.Where(IsTemplate).ToDictionary(entry => entry.Header.Name);

    public static ILookup<string, LibraryEntry> ByName { get; } = Entries.ToLookup(entry => entry.Header.Name);

    private static bool IsTemplate(LibraryEntry entry) => entry.Header.Text.HasSuffix($"{PassedOn})");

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

        return [.. entries.SelectMany(WithConstrainForm)];
    }

    /// <summary>A _jacobian function also gives a _constrain one, in which nothing is added to the target.</summary>
    private static LibraryEntry[] WithConstrainForm(LibraryEntry entry)
    {
        if (!entry.Header.Name.HasSuffix("_jacobian"))
            return [entry];
        string header = entry.Header.Text.Replace("_jacobian(", "_constrain(", StringComparison.Ordinal);
        return [entry, entry with { Header = new(header) }];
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
