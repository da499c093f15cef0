using Sdgm.Data.Labels;
using Sdgm.Data.Tables;
using Sdgm.Formulas.Syntax;
using Sdgm.Formulas.Terms;
using Sdgm.Runtime;

namespace Sdgm.Formulas.Sources;

/// <summary>Works out a formula's arithmetic on the rows of a table.</summary>
/// <param name="formula">For messages.</param>
/// <param name="view">The rows.</param>
/// <param name="codebook">Holds the centre and sd that each <c>scale</c> first found.</param>
internal sealed class Evaluator(Formula formula, TableView view, Codebook codebook)
{
    /// <summary>A plain column may hold infinity, but arithmetic must not lead there.</summary>
    public double[] Numbers(Expression expression, string advice = "")
    {
        Arithmetic.Check(formula, expression);
        double[] values = Evaluate(expression, advice);
        if (expression is ColumnName)
            return values;

        // A gap that is given as NaN stays one, whatever is done with it.
        Column[] columns = [.. expression.ColumnNames.Select(name => view.Table.Columns[name])];
        for (int i = 0; i < values.Length; i++)
        {
            if (view.KeepsGaps && HasGap(columns, view.Rows[i]))
                values[i] = double.NaN;
            else if (!double.IsFinite(values[i]))
                throw formula.Fault(
                    expression,
                    $"{expression} is {Data.Text.Numbers.Exact(values[i])} at {view.Table.Place(view.Rows[i])}"
                );
        }

        return values;
    }

    private static bool HasGap(Column[] columns, int row) => Array.Exists(columns, column => column.IsMissing(row));

    private double[] Evaluate(Expression expression, string advice = "") =>
        expression switch
        {
            ColumnName column => view.Numbers(view.Table.Columns[column.Name], advice),
            Literal literal => Loops.Numbers(view.Rows.Length, _ => literal.Value),
            Negation negation => Array.ConvertAll(Evaluate(negation.Operand), x => -x),
            Call { Function: "scale" } call => Scaled(call, Numbers(call.Arguments[0])),
            Call call => Array.ConvertAll(Evaluate(call.Arguments[0]), Arithmetic.Functions[call.Function].Invoke),
            Operation operation => Combined(operation.Operator, Evaluate(operation.Left), Evaluate(operation.Right)),
            _ => Evaluate(((Bracketed)expression).Inner),
        };

    private static double[] Combined(string symbol, double[] left, double[] right)
    {
        if (Arithmetic.Comparisons.TryGetValue(symbol, out Func<double, double, bool>? holds))
            return Loops.Numbers(left.Length, i => holds(left[i], right[i]) ? 1 : 0);
        Func<double, double, double> combine = Arithmetic.Operators[symbol];
        return Loops.Numbers(left.Length, i => combine(left[i], right[i]));
    }

    private double[] Scaled(Call call, double[] values)
    {
        double[] scaling = codebook.Numbers($"{call}", () =>
        {
            double[] known = Array.FindAll(values, value => !double.IsNaN(value));
            double mean = Loops.Sum(known.Length, i => known[i]) / known.Length;
            double variance = Loops.Sum(known.Length, i => Math.Pow(known[i] - mean, 2)) / (known.Length - 1);
            if (Array.FindIndex(values, double.IsInfinity) is >= 0 and var infinite)
                throw formula.Fault(
                    call,
                    $"{call.Arguments[0]} is infinite at {view.Table.Place(view.Rows[infinite])}"
                );
            return variance > 0
                ? [mean, Math.Sqrt(variance)]
                : throw formula.Fault(call, $"{call.Arguments[0]} is constant");
        });
        return Array.ConvertAll(values, x => (x - scaling[0]) / scaling[1]);
    }
}
