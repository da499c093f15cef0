using Sdgm.Data.Binding;
using Sdgm.Data.Labels;
using Sdgm.Data.Tables;
using Sdgm.Formulas.Syntax;

namespace Sdgm.Formulas.Sources;

/// <summary>One column that is worked out from others: numbers by arithmetic, or labels such as those of a:b.</summary>
internal sealed class ArithmeticSource(VariableDeclaration declaration, TableView view, Formula formula)
    : Source(declaration, view)
{
    public override IEnumerable<ColumnUse> Uses => UsesOf(formula.Right);

    public override ViewedColumn Labels => field ??= new(View, Crossed());

    public static IEnumerable<ColumnUse> UsesOf(Expression variable) =>
        variable.ColumnNames.Select(name => new ColumnUse(name, IsFactor: variable.FactorColumn is not null));

    public override void AddTo(DataSet data, LabelCoder coder)
    {
        double[] numbers = new Evaluator(formula, View, coder.Codebook).Numbers(formula.Right, AdviceForText);
        data.Add(Name, View.Value(numbers, Origin));
    }

    private static IEnumerable<Expression> Parts(Expression grouping) =>
        grouping is Operation { Operator: ":" } both ? Parts(both.Left).Concat(Parts(both.Right)) : [grouping];

    private Column Crossed()
    {
        Column ColumnOf(Expression part) =>
            ((part as ColumnName)?.Name ?? part.FactorColumn) is { } name
                ? View.Table.Columns[name]
                : throw formula.Fault(part, "a group is a column, or several joined by ':'");

        return Column.Crossed($"{formula.Right}", [.. Parts(formula.Right).Select(ColumnOf)]);
    }
}
