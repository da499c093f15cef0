using Sdgm.Data.Tables;
using Sdgm.Runtime;

namespace Sdgm.Data.Labels;

/// <summary>Labels in order, each with its code from zero. <see cref="LabelKey"/> says which are the same.</summary>
internal sealed class Levels
{
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> codes;

    public Levels(string[] labels)
    {
        Labels = labels;
        codes = new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>();
        for (int code = 0; code < labels.Length; code++)
            codes.TryAdd(LabelKey.Of(labels[code]), code);
    }

    public string[] Labels { get; }

    /// <summary>The distinct labels of some columns, in the order met.</summary>
    public static List<string> In(params IEnumerable<ViewedColumn> columns)
    {
        var seen = new HashSet<string>().GetAlternateLookup<ReadOnlySpan<char>>();
        List<string> labels = [];
        foreach ((TableView view, Column column) in columns)
        {
            foreach (int row in view.Rows)
            {
                if (!column.IsMissing(row) && seen.Add(LabelKey.Of(column[row])))
                    labels.Add(column[row].ToString());
            }
        }

        return labels;
    }

    /// <summary>-1 for a label that it does not have.</summary>
    public int Code(ReadOnlySpan<char> label) => codes.TryGetValue(LabelKey.Of(label), out int code) ? code : -1;

    /// <summary>The code of each row, counted from some first one. The list of labels is named in any error.</summary>
    public double[] Codes(ViewedColumn source, int first, string list)
    {
        (TableView view, Column column) = source;
        return Loops.Numbers(view.Rows.Length, i =>
        {
            int row = view.Rows[i];
            if (view.KeepsGaps && column.IsMissing(row))
                throw view.MissingValue(column, row);
            int code = Code(column[row]);
            return code >= 0
                ? code + first
                : throw view.Cells.Fault(
                    column,
                    row,
                    $"'{column[row]}' is not among {list}: {LabelNotes.Listed(Labels)}"
                );
        });
    }
}
