using Sdgm.Data.Tables;

namespace Sdgm.Data.Readers;

/// <summary>A line that may be the header of a table, with the number of wanted names that it has.</summary>
internal record Header(string[] Names, int Line, int Matches)
{
    /// <summary>The header is looked for in so many lines.</summary>
    public const int MaxTitleLines = 50;

    // A title may name a column in passing. The fuller header then comes within this many lines.
    private const int LinesAfterTitle = 3;

    private int FilledNames => Names.Count(name => name.Length > 0);

    /// <summary>The wanted names are normalised.</summary>
    public static int CountMatches(string[] names, HashSet<string> wanted) =>
        names.Select(Table.Normalised).Distinct().Count(wanted.Contains);

    /// <summary>Of some lines in order, the one with the most wanted names. Null if none has any.</summary>
    public static T? Best<T>(IEnumerable<T> candidates, HashSet<string> wanted)
        where T : Header
    {
        T? best = null;
        foreach (T candidate in candidates)
        {
            bool mayBeHeader = candidate.Matches > 0 || (wanted.Count == 0 && candidate.FilledNames > 0);
            if (mayBeHeader && (best is null || candidate.IsBetterThan(best)))
                best = candidate;
        }

        return best;
    }

    private bool IsBetterThan(Header earlier)
    {
        if (Matches != earlier.Matches)
            return Matches > earlier.Matches;
        return FilledNames > earlier.FilledNames && Line <= earlier.Line + LinesAfterTitle;
    }
}
