using System.Text.RegularExpressions;
using Sdgm.Data.Values;
using Sdgm.Runtime;

namespace Sdgm.Data.Tables;

/// <summary>Notices the rows that are no observations: a header that comes again, and totals.</summary>
internal static partial class OddRows
{
    // A total may have been worked out before its parts were rounded.
    private const double Rounding = 2e-3;

    // With fewer rows, a last one may well be the sum of the others by chance.
    private const int MinRowsToSum = 4;

    /// <summary>The other rows.</summary>
    public static int[] Without(Table table, NoteList notes)
    {
        void Report(NoteKind kind, string finding, int[] found) =>
            notes.Add(table.NoteOn(kind, $"{table.Place(found[0])}: {finding}.", found));

        int[] rows = Loops.Where(table.Lines.Count, row => !RepeatsHeader(table, row));
        if (rows.Length < table.Lines.Count)
        {
            int[] repeats = Loops.Where(table.Lines.Count, row => RepeatsHeader(table, row));
            Report(NoteKind.SkippedRows, "the header comes again, and each such row was left out", repeats);
        }

        if (rows.Length > 2 && IsTotal(table, rows[^1], rows[..^1]))
        {
            Report(NoteKind.SkippedRows, "the last row holds the total of the others, and was left out", [rows[^1]]);
            rows = rows[..^1];
        }

        const string Suspicion =
            "this row looks like a total or a summary of others, and was read as data; if it is one, delete it";
        int suspect = Array.FindIndex(rows, row => SummaryWordIn(table, row, isLast: row == rows[^1]));
        if (suspect >= 0)
            Report(NoteKind.SuspectRow, Suspicion, [rows[suspect]]);
        return rows;
    }

    [GeneratedRegex(@"^((grand|sub)[- ]?)?totals?:?$|\stotal$", RegexOptions.IgnoreCase)]
    private static partial Regex TotalWord();

    [GeneratedRegex(@"^(sum|summe|gesamt|totale?|all|overall|mean|average|median):?$", RegexOptions.IgnoreCase)]
    private static partial Regex SummaryWord();

    private static bool RepeatsHeader(Table table, int row)
    {
        foreach (Column column in table.All)
        {
            if (!column.Text(row).TrimStart('\uFEFF').SequenceEqual(column.Header))
                return false;
        }

        // In one column, a label may be the same as its header.
        return table.All.Count > 1 || (table.Lines.Count > 1 && CellReader.IsNumeral(table.All[0][row == 0 ? 1 : 0]));
    }

    private static bool SummaryWordIn(Table table, int row, bool isLast)
    {
        foreach (Column column in table.All)
        {
            // Nearly every cell is spared the patterns.
            ReadOnlySpan<char> cell = column.Text(row);
            bool mayBeTotal =
                cell is [.., 'l' or 'L' or 's' or 'S' or ':']
                && cell.Contains("total", StringComparison.OrdinalIgnoreCase);
            if (mayBeTotal && TotalWord().IsMatch(cell))
                return true;
            if (
                isLast
                && cell is [not (>= '0' and <= '9'), _, _, ..]
                && SummaryWord().IsMatch(cell)
                && IsUnique(column, row)
            )
                return true;
        }

        return false;
    }

    private static bool IsUnique(Column column, int row) =>
        Loops.Where(column.Count, other => column.Text(other).SequenceEqual(column.Text(row))).Length == 1;

    /// <summary>
    /// A total has a word that says so, or else a blank where its label would be and nothing but sums.
    /// </summary>
    private static bool IsTotal(Table table, int last, int[] others)
    {
        bool isNamed = SummaryWordIn(table, last, isLast: true);
        bool hasBlank = table.All.Exists(column => column[last].IsEmpty && !column[others[0]].IsEmpty);
        if (!isNamed && !(hasBlank && others.Length >= MinRowsToSum))
            return false;

        List<Column> numeric = table.All.FindAll(column => CellReader.IsNumeral(column[last]));
        int sums = numeric.Count(column => IsSum(column, last, others, '.') || IsSum(column, last, others, ','));
        return sums > 0 && (isNamed || sums == numeric.Count);
    }

    private static bool IsSum(Column column, int last, int[] others, char mark)
    {
        double? NumberAt(int row) => column.StoredNumber(row) ?? LocalNumber.Parse(column.Text(row), mark);
        double sum = Loops.Sum(others.Length, i => NumberAt(others[i]) ?? 0);
        int parts = others.Count(row => NumberAt(row) is not (null or 0));
        return parts > 1 && NumberAt(last) is { } total && Math.Abs(total - sum) < Rounding * Math.Abs(sum);
    }
}
