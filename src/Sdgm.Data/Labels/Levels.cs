using Sdgm.Data.Tables;
using Sdgm.Runtime;

namespace Sdgm.Data.Labels;

/// <summary>Labels in order, each with its code from zero. Labels are text, so 1.1 and 1.10 are two.</summary>
internal sealed class Levels
{
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> codes;

    public Levels(string[] labels)
    {
        Labels = labels;
        codes = new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>();
        for (int code = 0; code < labels.Length; code++)
            codes.TryAdd(Plain(labels[code]), code);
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
                if (!column.IsMissing(row) && seen.Add(Plain(column[row])))
                    labels.Add(column[row].ToString());
            }
        }

        return labels;
    }

    /// <summary>-1 for a label that it does not have.</summary>
    public int Code(ReadOnlySpan<char> label) => codes.TryGetValue(Plain(label), out int code) ? code : -1;

    /// <summary>The code of each row, counted from some first one. The list of labels is named in any error.</summary>
    public double[] Codes(ViewedColumn source, int first, string list)
    {
        (TableView view, Column column) = source;
        return Loops.Numbers(view.Rows.Length, i =>
        {
            int row = view.Rows[i];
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

    // Some programs write whole numbers as 7.0, and each spells truth values in its own case.
    private static ReadOnlySpan<char> Plain(ReadOnlySpan<char> label)
    {
        if (label is [_, .., '.', '0'] && !label[..^2].TrimStart('-').ContainsAnyExceptInRange('0', '9'))
            return label[..^2];
        return CellReader.WordValue(label) is 0 or 1 ? label.ToString().ToUpperInvariant() : label;
    }
}
