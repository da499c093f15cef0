using Sdgm.Runtime;

namespace Sdgm.Formats;

/// <summary>Works out a formula's arithmetic on the rows of a table.</summary>
/// <param name="formula">For messages.</param>
/// <param name="view">The rows.</param>
/// <param name="codebook">Holds the centre and spread that each <c>scale</c> first found.</param>
internal sealed class Evaluator(Formula formula, TableView view, Codebook codebook)
{
    private static readonly Dictionary<string, Func<double, double>> Functions = new()
    {
        ["I"] = x => x,
        ["log"] = Math.Log,
        ["exp"] = Math.Exp,
        ["sqrt"] = Math.Sqrt,
        ["abs"] = Math.Abs,
        ["log1p"] = ScalarMath.Log1p,
        ["log2"] = Math.Log2,
        ["log10"] = Math.Log10,
    };

    private static readonly Dictionary<string, Func<double, double, bool>> Comparisons = new()
    {
        ["<"] = (x, y) => x < y,
        ["<="] = (x, y) => x <= y,
        [">"] = (x, y) => x > y,
        [">="] = (x, y) => x >= y,
        ["=="] = (x, y) => x == y,
        ["!="] = (x, y) => x != y,
    };

    private static readonly Dictionary<string, Func<double, double, double>> Arithmetic = new()
    {
        ["+"] = (x, y) => x + y,
        ["-"] = (x, y) => x - y,
        ["*"] = (x, y) => x * y,
        ["/"] = (x, y) => x / y,
        ["^"] = Math.Pow,
    };

    public static bool IsComparison(Expression expression) =>
        expression switch
        {
            Call { Function: "I", Arguments: [var inner] } => IsComparison(inner),
            Bracketed bracketed => IsComparison(bracketed.Inner),
            _ => expression is Operation operation && Comparisons.ContainsKey(operation.Operator),
        };

    /// <summary>Refuses what cannot be worked out, before any table is read.</summary>
    public static void Check(Formula formula, Expression expression)
    {
        string? cause = expression switch
        {
            Call call when !Functions.ContainsKey(call.Function) && call.Function != "scale" =>
                $"the function {call.Function} is not supported here; "
                    + $"there are factor, offset, scale, {string.Join(", ", Functions.Keys)}",
            Call { Arguments.Length: > 1 } call => $"{call.Function} takes one argument",
            Operation { Operator: var symbol }
                when !Arithmetic.ContainsKey(symbol) && !Comparisons.ContainsKey(symbol) =>
                $"'{symbol}' is not supported in arithmetic",
            OtherColumns => "the dot is not supported in arithmetic",
            _ => null,
        };
        if (cause is not null)
            throw formula.Fault(expression, cause);
        foreach (Expression part in expression.Parts)
            Check(formula, part);
    }

    /// <summary>A plain column may hold infinity, but arithmetic must not lead there.</summary>
    public double[] Numbers(Expression expression, string advice = "")
    {
        Check(formula, expression);
        double[] values = Evaluate(expression, advice);
        int faulty = expression is ColumnName ? -1 : Array.FindIndex(values, value => !double.IsFinite(value));
        if (faulty < 0)
            return values;

        string place = $"{view.Table.Path}:{view.Lines[faulty]}";
        throw formula.Fault(expression, $"{expression} is {Formats.Numbers.Exact(values[faulty])} at {place}");
    }

    private double[] Evaluate(Expression expression, string advice = "") =>
        expression switch
        {
            ColumnName column => view.Numbers(view.Table.Columns[column.Name], advice),
            Literal literal => Loops.Numbers(view.Rows.Length, _ => literal.Value),
            Negation negation => Array.ConvertAll(Evaluate(negation.Operand), x => -x),
            Call { Function: "scale" } call => Scaled(call, Numbers(call.Arguments[0])),
            Call call => Array.ConvertAll(Evaluate(call.Arguments[0]), Functions[call.Function].Invoke),
            Operation operation => Combined(operation.Operator, Evaluate(operation.Left), Evaluate(operation.Right)),
            _ => Evaluate(((Bracketed)expression).Inner),
        };

    private static double[] Combined(string symbol, double[] left, double[] right)
    {
        if (Comparisons.TryGetValue(symbol, out Func<double, double, bool>? holds))
            return Loops.Numbers(left.Length, i => holds(left[i], right[i]) ? 1 : 0);
        Func<double, double, double> combine = Arithmetic[symbol];
        return Loops.Numbers(left.Length, i => combine(left[i], right[i]));
    }

    private double[] Scaled(Call call, double[] values)
    {
        double[] scaling = codebook.Numbers($"{call}", () =>
        {
            double mean = Loops.Sum(values.Length, i => values[i]) / values.Length;
            double variance = Loops.Sum(values.Length, i => Math.Pow(values[i] - mean, 2)) / (values.Length - 1);
            return variance > 0
                ? [mean, Math.Sqrt(variance)]
                : throw formula.Fault(call, $"{call.Arguments[0]} is constant");
        });
        return Array.ConvertAll(values, x => (x - scaling[0]) / scaling[1]);
    }
}
