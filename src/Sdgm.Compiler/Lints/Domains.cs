using Sdgm.Compiler.Semantics;

namespace Sdgm.Compiler.Lints;

/// <summary>A limit on one argument of a function: a number, or else another argument.</summary>
internal sealed record Limit(int Argument, bool IsLower, double Value, bool IsStrict = false, int? Other = null);

/// <summary>
/// What the library's functions need of their arguments. It is read from the checks in their own bodies, so a new
/// distribution needs no entry here.
/// </summary>
internal sealed class Domains
{
    private readonly Dictionary<Signature, List<Limit>> known = [];

    public List<Limit> Of(Signature signature)
    {
        if (known.TryAdd(signature, []))
            known[signature] = Find(signature);
        return known[signature];
    }

    private static List<Limit> NotNegative(int argument, bool isStrict = false) =>
        [new(argument, IsLower: true, 0, isStrict)];

    private static List<Limit> InUnit(int argument) => [.. NotNegative(argument), new(argument, IsLower: false, 1)];

    private static int PositionIn(CheckedFunction function, CheckedExpression argument) =>
        argument is CheckedVariable variable ? function.Parameters.ToList().IndexOf(variable.Symbol) : -1;

    /// <summary>The limits in a condition such as <c>y >= alpha &amp;&amp; y &lt;= beta</c>.</summary>
    private static IEnumerable<Limit> InCondition(CheckedFunction function, CheckedExpression condition)
    {
        if (condition is CheckedLogical { IsAnd: true } both)
            return both.Parts.SelectMany(part => InCondition(function, part));
        if (
            condition is not CheckedCall { Operator: ">" or ">=" or "<" or "<=", Arguments: [var left, var right] } test
        )
            return [];

        var limit = new Limit(PositionIn(function, left), IsLower: test.Operator[0] == '>', double.NaN);
        if (right is CheckedNumber number)
            return [limit with { Value = number.Value }];
        return [limit with { Other = PositionIn(function, right) }];
    }

    private List<Limit> Find(Signature signature)
    {
        IEnumerable<int> all = Enumerable.Range(0, signature.Parameters.Count);
        int Named(string name) => signature.Parameters.ToList().FindIndex(parameter => parameter.Name == name);
        IEnumerable<Limit> limits = signature.Name switch
        {
            "lib_positive" => all.SelectMany(argument => NotNegative(argument, isStrict: true)),
            "lib_not_negative" => all.SelectMany(argument => NotNegative(argument)),
            "lib_in_unit" => all.SelectMany(InUnit),
            "sqrt" or "inv_sqrt" or "log" or "log2" or "log10" when all.Any() => NotNegative(0),
            "logit" or "inv_Phi" => InUnit(0),
            "lib_truncation" =>
            [
                new(0, IsLower: true, double.NaN, Other: Named("low")),
                new(0, IsLower: false, double.NaN, Other: Named("high")),
            ],
            _ when signature.Function is { } body => InBody(body.Value),
            _ => [],
        };
        return [.. limits.Where(limit => limit is { Argument: >= 0, Other: null or >= 0 })];
    }

    /// <summary>Only what always runs counts, so this stops at the first branch that is not a rejection.</summary>
    private List<Limit> InBody(CheckedFunction function)
    {
        List<Limit> limits = [];
        foreach (CheckedStatement statement in function.Body.Statements)
        {
            if (statement is CheckedIf { Then: CheckedBlock { Statements: [CheckedMessage] }, Else: null } check)
            {
                if (check.Condition is CheckedCall { Operator: "!", Arguments: [var holds] })
                    limits.AddRange(InCondition(function, holds));
                continue;
            }

            if (statement is not (CheckedCallStatement or CheckedDeclaration or CheckedReturn))
                break;
            CheckedExpression? value = statement switch
            {
                CheckedCallStatement call => call.Call,
                CheckedDeclaration declaration => declaration.Value,
                _ => ((CheckedReturn)statement).Value,
            };
            limits.AddRange(InExpression(function, value));
        }

        return limits;
    }

    private IEnumerable<Limit> InExpression(CheckedFunction function, CheckedExpression? expression)
    {
        // Both arms of lib_select are evaluated, but one is thrown away.
        if (expression is not CheckedCall { Name: not "lib_select" } call)
            return [];
        if (call.Name == "lib_support")
            return InCondition(function, call.Arguments[0]);

        IEnumerable<Limit> passedOn = Of(call.Signature)
            .Where(limit => limit.Other is null)
            .Select(limit => limit with { Argument = PositionIn(function, call.Arguments[limit.Argument]) });
        return passedOn.Concat(call.Arguments.SelectMany(argument => InExpression(function, argument)));
    }
}
