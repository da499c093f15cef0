using Sdgm.Formulas.Syntax;

namespace Sdgm.Formulas.Terms;

/// <summary>The functions and operators that a term may work out.</summary>
internal static class Arithmetic
{
    public static readonly Dictionary<string, Func<double, double>> Functions = new()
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

    public static readonly Dictionary<string, Func<double, double, bool>> Comparisons = new()
    {
        ["<"] = (x, y) => x < y,
        ["<="] = (x, y) => x <= y,
        [">"] = (x, y) => x > y,
        [">="] = (x, y) => x >= y,
        ["=="] = (x, y) => x == y,
        ["!="] = (x, y) => x != y,
    };

    public static readonly Dictionary<string, Func<double, double, double>> Operators = new()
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
                when !Operators.ContainsKey(symbol) && !Comparisons.ContainsKey(symbol) =>
                $"'{symbol}' is not supported in arithmetic",
            OtherColumns => "the dot is not supported in arithmetic",
            _ => null,
        };
        if (cause is not null)
            throw formula.Fault(expression, cause);
        foreach (Expression part in expression.Parts)
            Check(formula, part);
    }
}
