namespace Sdgm.Runtime;

/// <summary>Finds what a mistyped name was probably meant to be.</summary>
internal static class Spelling
{
    public static string? Nearest(string name, IEnumerable<string> known)
    {
        // A short name is a slip or two away from too many others.
        int allowed = name.Length switch
        {
            < 3 => 0,
            < 7 => 1,
            _ => 2,
        };
        return known
            .Where(candidate => candidate != name && Math.Abs(candidate.Length - name.Length) <= allowed)
            .Select(candidate => (candidate, edits: Edits(name.ToUpperInvariant(), candidate.ToUpperInvariant())))
            .Where(match => match.edits <= allowed)
            .OrderBy(match => match.edits)
            .ThenBy(match => match.candidate, StringComparer.Ordinal)
            .Select(match => match.candidate)
            .FirstOrDefault();
    }

    /// <summary>The end of a message that suggests a name, or nothing if none is near.</summary>
    public static string Hint(string name, IEnumerable<string> known) =>
        Nearest(name, known) is { } nearest ? $"; did you mean '{nearest}'?" : "";

    // Insertions, deletions, replacements and swaps of neighbours. Each array is a row of the usual table.
    private static int Edits(string a, string b)
    {
        int[] twoBack = new int[b.Length + 1];
        int[] previous = [.. Enumerable.Range(0, b.Length + 1)];
        int[] current = new int[b.Length + 1];
        for (int i = 1; i <= a.Length; i++)
        {
            current[0] = i;
            for (int j = 1; j <= b.Length; j++)
            {
                int byInsertion = Math.Min(previous[j], current[j - 1]) + 1;
                int byReplacement = previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                current[j] = Math.Min(byInsertion, byReplacement);

                bool areSwapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if (areSwapped)
                    current[j] = Math.Min(current[j], twoBack[j - 2] + 1);
            }

            (twoBack, previous, current) = (previous, current, twoBack);
        }

        return previous[^1];
    }
}
