using Sdgm.Formulas.Syntax;

namespace Sdgm.Formulas.Terms;

/// <summary>The effects that one term gives each level of a grouping.</summary>
/// <param name="Grouping">A column, or several joined by colons.</param>
internal sealed record GroupTerm(Expression Grouping)
{
    /// <summary>Null for an intercept alone.</summary>
    public Expression? Slopes { get; init; }

    public bool IsCorrelated { get; init; }

    /// <summary>For an autoregression, the column of its steps.</summary>
    public Expression? Time { get; init; }
}

/// <summary>A formula in lme4's syntax, taken apart.</summary>
internal sealed class MixedFormula
{
    private readonly Formula formula;

    /// <summary>The other columns are those that a dot stands for.</summary>
    public MixedFormula(Formula formula, IReadOnlyList<string> otherColumns)
    {
        this.formula = formula;
        Response = formula.Left ?? throw formula.Fault(0, "a response is needed, as in y ~ x + (1 | g)");

        var terms = new Expansion(formula, formula.Right, otherColumns);
        HasIntercept = terms.Intercept ?? true;
        Fixed = WithoutSpecials(formula.Right, terms, otherColumns) ?? new Literal(0, 1);
        Offsets = terms.Offsets;
        Groups = [.. terms.Groupings.DistinctBy(term => $"{term}").SelectMany(GroupTerms)];

        Check(terms);
        foreach (Expression offset in Offsets)
            Arithmetic.Check(formula, offset);
    }

    public Expression Response { get; }

    public bool HasIntercept { get; }

    public Expression Fixed { get; }

    public List<Expression> Offsets { get; }

    public List<GroupTerm> Groups { get; }

    private static Expression? WithoutSpecials(Expression sum, Expansion terms, IReadOnlyList<string> otherColumns)
    {
        Expression? Rest(Expression part) => WithoutSpecials(part, terms, otherColumns);
        if (sum is Call { Function: "offset" } || terms.Groupings.Contains(sum))
            return null;

        return sum switch
        {
            OtherColumns when otherColumns is [] => null,
            OtherColumns => new Bracketed(
                sum.Start,
                otherColumns.Select(Expression (name) => new ColumnName(sum.Start, name)).Aggregate(Added)
            ),
            Bracketed bracketed => Rest(bracketed.Inner) is { } inner ? bracketed with { Inner = inner } : null,
            Operation both => (Rest(both.Left), Rest(both.Right)) switch
            {
                ({ } left, { } right) => both with { Left = left, Right = right },
                (null, { } right) when both.Operator == "-" => new Negation(both.Start, right),
                var (left, right) => left ?? right,
            },
            _ => sum,
        };
    }

    private static Expression Added(Expression left, Expression right) => new Operation(left.Start, "+", left, right);

    private void Check(Expansion terms)
    {
        foreach (Expression variable in terms.Variables.Where(each => each.FactorColumn is null))
            Arithmetic.Check(formula, variable);
    }

    private IEnumerable<GroupTerm> GroupTerms(Expression term)
    {
        if (term is Call autoregression)
            return Autoregressions(autoregression);

        var bar = (Operation)((Bracketed)term).Inner;
        var effects = new Expansion(formula, bar.Left, otherColumns: []);
        Check(effects);
        if (effects.Offsets.Concat(effects.Groupings).FirstOrDefault() is { } special)
            throw formula.Fault(special, "this is not supported inside a group's term");
        if (effects is { Products: [], Intercept: false } || effects.Products is [] && effects.Intercept is null)
            throw formula.Fault(bar, "this term has no effects; an intercept for each group is (1 | g)");

        Expression? slopes = effects.Products is [] ? null : bar.Left;
        return Groupings(bar.Right)
            .Select(grouping => new GroupTerm(grouping) { Slopes = slopes, IsCorrelated = bar.Operator == "|" });
    }

    private IEnumerable<GroupTerm> Autoregressions(Call call)
    {
        const string Form = "an autoregression has the form ar1(time | g), with one column of times";
        if (call.Arguments is not [Operation { Operator: "|" } bar])
            throw formula.Fault(call, Form);
        var steps = new Expansion(formula, bar.Left, otherColumns: []);
        if (steps.Variables is not [var time] || !IsColumn(time))
            throw formula.Fault(bar.Left, Form);
        return Groupings(bar.Right).Select(grouping => new GroupTerm(grouping) { Time = time });
    }

    private static bool IsColumn(Expression variable) => variable is ColumnName || variable.FactorColumn is not null;

    /// <summary>g/h stands for g and g:h.</summary>
    private IEnumerable<Expression> Groupings(Expression side)
    {
        var terms = new Expansion(formula, side, otherColumns: []);
        if (terms.Products is [] || !terms.Variables.TrueForAll(IsColumn))
            throw formula.Fault(
                terms.Variables.Find(each => !IsColumn(each)) ?? side,
                "a group is a column, or g/h, or g:h"
            );
        return terms.Products.Select(product =>
            product
                .Select(variable => terms.Variables[variable])
                .Aggregate((left, right) => new Operation(left.Start, ":", left, right))
        );
    }
}
