namespace Sdgm.Runtime;

/// <summary>Finds what a mistyped name was probably meant to be.</summary>
internal static class Spelling
{
    public static string? Nearest(string name, IEnumerable<string> known)
    {
        int allowed =
            name.Length < 3 ? 0
            : name.Length < 7 ? 1
            : 2;
        return known
            .Where(candidate => candidate != name && Math.Abs(candidate.Length - name.Length) <= allowed)
            .Select(candidate => (candidate, edits: Edits(name.ToUpperInvariant(), candidate.ToUpperInvariant())))
            .Where(match => match.edits <= allowed)
            .OrderBy(match => match.edits)
            .ThenBy(match => match.candidate, StringComparer.Ordinal)
            .Select(match => match.candidate)
            .FirstOrDefault();
    }

    // Insertions, deletions, replacements and swaps of neighbours.
    private static int Edits(string a, string b)
    {
        int[] twoBack = new int[b.Length + 1],
            previous = [.. Enumerable.Range(0, b.Length + 1)],
            current = new int[b.Length + 1];
        for (int i = 1; i <= a.Length; i++)
        {
            current[0] = i;
            for (int j = 1; j <= b.Length; j++)
            {
                current[j] = Math.Min(
                    Math.Min(previous[j], current[j - 1]) + 1,
                    previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)
                );
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    current[j] = Math.Min(current[j], twoBack[j - 2] + 1);
            }

            (twoBack, previous, current) = (previous, current, twoBack);
        }

        return previous[^1];
    }
}
