using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

/// <summary>
/// Finds each log density from which the log of a mass of the same distribution is subtracted, by T[,] or by hand. Far
/// from the mode both are huge, and their difference would be lost, so one call takes the place of the two.
/// </summary>
internal sealed class Truncations(FunctionTable functions)
{
    private readonly KnownValues known = new();
    private readonly TruncationFunctions written = new(functions);
    private readonly Dictionary<CheckedExpression, CheckedExpression> replacements = new(
        ReferenceEqualityComparer.Instance
    );
    private readonly HashSet<object> seen = new(ReferenceEqualityComparer.Instance);

    /// <summary>What to lower in place of an expression of the user's.</summary>
    public CheckedExpression Replace(CheckedExpression expression)
    {
        if (replacements.TryGetValue(expression, out CheckedExpression? replacement))
            return replacement;
        if (expression is not CheckedCall { Type.IsScalar: true, Type.HoldsInts: false } call || !seen.Add(call))
            return expression;

        if (IsSum(call))
        {
            Pair([.. TermsOf(call, isNegated: false)]);
        }
        else if (TailMass.Of(call, known) is { } mass && mass.Tail != known.CallOf(call))
        {
            // A difference or a complement is lost in one tail, and the other tail's function keeps it.
            replacements[call] = written.Mass(mass);
        }

        return replacements.GetValueOrDefault(expression, expression);
    }

    /// <summary>Pairs terms across statements in a row that add to one variable, or to the target.</summary>
    public void Read(IReadOnlyList<CheckedStatement> statements)
    {
        List<CheckedStatement> run = [];
        foreach (CheckedStatement statement in statements.Where(seen.Add))
        {
            if (run.Count > 0 && !Continues(run[0], statement))
            {
                PairAcross(run);
                run.Clear();
            }

            if (statement is CheckedDeclaration declaration)
                known.Note(declaration);
            if (ValueOf(statement) is { } value && !KnownValues.HasSideEffect(value))
                run.Add(statement);
        }

        PairAcross(run);
    }

    private static CheckedExpression? ValueOf(CheckedStatement statement) =>
        statement switch
        {
            CheckedIncrement { IsJacobian: false } increment => increment.Value,
            CheckedAssignment { Target.Type.IsScalar: true } assignment => assignment.Value,
            CheckedDeclaration { Type.IsScalar: true } declaration => declaration.Value,
            _ => null,
        };

    private static CheckedExpression? VariableOf(CheckedStatement statement) =>
        statement is CheckedDeclaration declaration
            ? new CheckedVariable(declaration.Span, declaration.Symbol)
            : (statement as CheckedAssignment)?.Target;

    private static bool IsSum(CheckedExpression expression) =>
        expression is CheckedCall { Operator: "+" or "-", Type.IsScalar: true, Type.HoldsInts: false };

    private static bool IsTruncation(Term term) => term.Core is CheckedCall { Name: Checker.TruncationName };

    private static CheckedNumber ZeroAt(CheckedExpression place) => new(place.Span, StanType.Real, 0);

    private bool Continues(CheckedStatement first, CheckedStatement next)
    {
        if (ValueOf(next) is not { } value || KnownValues.HasSideEffect(value))
            return false;
        if (VariableOf(first) is not { } total)
            return next is CheckedIncrement;

        // A term that reads the total would see a part that has been moved.
        return next is CheckedAssignment { Value: CheckedCall { Arguments: [var before, var term] } sum } assignment
            && IsSum(sum)
            && known.AreSame(assignment.Target, total)
            && known.AreSame(before, total)
            && !KnownValues.SymbolsIn(term).Intersect(total.Variables).Any();
    }

    private void PairAcross(List<CheckedStatement> run)
    {
        List<Term> terms = [.. run.SelectMany(statement => TermsOf(ValueOf(statement)!, isNegated: false))];
        Pair(terms);
        if (run is not [CheckedIncrement, ..])
            return;

        // With no density to pair it with, a mass too small for its digits to matter must not pass as a number.
        foreach (Term term in terms.Where(term => term.IsNegated && IsFree(term) && MassOf(term) is not null))
            replacements[term.Core] = written.Unpaired(term.Core with { });
    }

    private IEnumerable<Term> TermsOf(CheckedExpression expression, bool isNegated)
    {
        if (!IsSum(expression))
            return [TermOf(expression, isNegated)];

        var sum = (CheckedCall)expression;
        seen.Add(sum);
        IEnumerable<Term> first = sum.Arguments is [var left, _] ? TermsOf(left, isNegated) : [];
        return first.Concat(TermsOf(sum.Arguments[^1], isNegated ^ (sum.Operator == "-")));
    }

    private Term TermOf(CheckedExpression expression, bool isNegated)
    {
        if (expression is not CheckedCall { Operator: "*", Arguments: [var weight, var core] } || !core.Type.IsScalar)
            return new(expression, isNegated, expression, null);

        if (TailMass.Of(core, known) is null && DensityOf(core) is null)
            (weight, core) = (core, weight);
        if (weight is CheckedCall { Operator: "-", Arguments: [var positive] })
            return new(expression, !isNegated, core, positive);
        if (weight is CheckedNumber { Value: < 0 } negative)
            return new(expression, !isNegated, core, negative with { Value = -negative.Value });
        return new(expression, isNegated, core, weight);
    }

    private bool IsFree(Term term) =>
        term.Whole.Type.IsScalar && !replacements.ContainsKey(term.Whole) && !replacements.ContainsKey(term.Core);

    private CheckedCall? DensityOf(CheckedExpression expression) =>
        known.CallOf(expression) is { } call && Distributions.IsDensity(call.Name) ? call : null;

    // A mass that depends on data alone is a constant, and cannot make a false mode.
    private TailMass? MassOf(Term term) =>
        TailMass.Of(term.Core, known) is { } mass && !mass.Parameters.Concat(mass.Bounds).All(KnownValues.IsData)
            ? mass
            : null;

    private void Pair(List<Term> terms)
    {
        foreach ((int index, Term term) in terms.Index())
        {
            if (!IsFree(term) || KnownValues.HasSideEffect(term.Whole))
                continue;
            if (IsTruncation(term))
            {
                PairTruncation(index > 0 ? DensityOf(terms[index - 1].Core) : null, (CheckedCall)term.Core);
                continue;
            }

            if (!term.IsNegated || MassOf(term) is not { } mass)
                continue;

            // The nearest term before it is the likeliest to be its density.
            IEnumerable<Term> others = terms.Take(index).Reverse().Concat(terms.Skip(index + 1));
            foreach (Term other in others.Where(other => !other.IsNegated && IsFree(other)))
            {
                if (TryPair(other, term, mass))
                    break;
            }
        }
    }

    private void PairTruncation(CheckedCall? density, CheckedCall truncation)
    {
        if (density is null || truncation.Arguments.Skip(1).All(KnownValues.IsData))
            return;
        if (written.Truncated(density, truncation) is not { } truncated)
            return;

        replacements[density] = truncated;
        replacements[truncation] = written.Outside(density, truncation);
    }

    private bool TryPair(Term added, Term subtracted, TailMass mass)
    {
        bool sharesWeight = added.Weight is not null;
        if (sharesWeight && !(subtracted.Weight is { } weight && known.AreSame(added.Weight!, weight)))
            return false;

        CheckedExpression? count = sharesWeight ? null : subtracted.Weight;
        CheckedCall? both = null;
        if (DensityOf(added.Core) is { } density && IsOf(density, mass))
            both = written.Conditional(density, mass, count);
        else if (MassOf(added) is { } part && IsOf(part.Tail, mass) && part.IsLifted == mass.IsLifted)
            both = written.Conditional(part, mass, count);
        if (both is null)
            return false;

        replacements[added.Core] = both;
        replacements[subtracted.Core] = ZeroAt(subtracted.Core);
        return true;
    }

    /// <summary>Whether a density or a tail has the mass's distribution, perhaps with a link.</summary>
    private bool IsOf(CheckedCall call, TailMass mass)
    {
        if (mass.IsLifted && call.Overload.Lifting == Lifting.None)
            return false;

        string family = Distributions.FamilyOf(call.Name);
        if (family == mass.Family)
            return known.AreSame(call.Arguments.Skip(1), mass.Parameters);

        string? inverseLink = (family == $"{mass.Family}_log", family == $"{mass.Family}_logit") switch
        {
            (true, _) => "exp",
            (_, true) => "inv_logit",
            _ => null,
        };
        CheckedExpression Unlinked(CheckedExpression parameter) =>
            known.CallOf(parameter) is { Arguments: [var linear] } link && link.Name == inverseLink
                ? linear
                : parameter;

        // The mean of a binomial follows its size. In the other families it comes first.
        int linked = inverseLink == "inv_logit" ? call.Arguments.Count - 2 : 0;
        CheckedExpression[] parameters = [.. mass.Parameters];
        if (inverseLink is null || ReferenceEquals(Unlinked(parameters[linked]), parameters[linked]))
            return false;
        parameters[linked] = Unlinked(parameters[linked]);
        return known.AreSame(call.Arguments.Skip(1), parameters);
    }

    /// <summary>A term of a sum: its core, times a weight if it has one.</summary>
    private sealed record Term(
        CheckedExpression Whole,
        bool IsNegated,
        CheckedExpression Core,
        CheckedExpression? Weight
    );
}
