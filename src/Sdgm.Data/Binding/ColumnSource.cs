using Sdgm.Data.Labels;
using Sdgm.Data.Tables;
using Sdgm.Data.Text;
using Sdgm.Data.Values;

namespace Sdgm.Data.Binding;

/// <summary>One column as it stands.</summary>
internal sealed class ColumnSource(VariableDeclaration declaration, TableView view, string name)
    : Source(declaration, view)
{
    private readonly Column column = view.Table.Columns[name];

    public override IEnumerable<ColumnUse> Uses => [new(name)];

    public override string Origin => $"column '{column.Header}' of {View.Table.Path}";

    public override ViewedColumn Labels => new(View, column);

    public override void AddTo(DataSet data, LabelCoder coder)
    {
        bool isBinary = Declaration is { IsInteger: true, Lower: "0", Upper: "1" };
        double[] numbers =
            isBinary && TwoLevels(coder) is { } levels
                ? levels.Codes(Labels, 0, "its two levels")
                : View.Numbers(column, AdviceForText);
        data.Add(Name, View.Value(numbers, Origin));
    }

    // Categories that are 0 and 1, or no and yes, mean that in any order.
    private string[]? OwnTwoLevels(LabelCoder coder) =>
        coder.OwnLevels(Labels) is { } own && !Array.TrueForAll(own, label => LabelOrder.NumberIn(label) is 0 or 1)
            ? own
            : null;

    /// <summary>As in glm, the first of two labels is 0. Null for a column of numbers or truth values.</summary>
    private Levels? TwoLevels(LabelCoder coder)
    {
        string[]? labels = coder.Codebook.Find(Name) ?? coder.Listed(Name, column.Header) ?? OwnTwoLevels(coder);
        if (labels is null && View.Rows.Any(row => CellReader.IsValue(column[row])))
            return null;
        if (labels is null)
        {
            labels = coder.Sorted(column.Header, Levels.In(Labels), followsR: true);
            if (labels is [var zero, var one])
                coder.Note(
                    NoteKind.LevelOrder,
                    column.Header,
                    $"In '{column.Header}', '{zero}' is read as 0 and '{one}' as 1; to swap them, "
                        + $"give {OptionNames.Current.SetLevels(column.Header)}"
                );
        }

        if (labels.Length != 2)
            throw new DataException(
                $"{Origin} must have two labels to be read as 0 and 1, but has {labels.Length}: "
                    + $"{LabelNotes.Listed(labels)}"
            );
        coder.Codebook.Set(Name, labels);
        return new(labels);
    }
}
