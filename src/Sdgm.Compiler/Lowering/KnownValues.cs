using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;

namespace Sdgm.Compiler.Lowering;

/// <summary>Reads expressions through the variables that only give another expression a name.</summary>
internal sealed class KnownValues
{
    // Names for names could otherwise unfold into exponentially many comparisons.
    private const int LargestNamed = 100;

    private readonly Dictionary<Symbol, (CheckedExpression Value, int Size)> named = [];

    public static bool HasSideEffect(CheckedExpression expression) =>
        (expression is CheckedCall call && Mutation.HasState(call)) || expression.Parts.Any(HasSideEffect);

    public static IEnumerable<Symbol> SymbolsIn(CheckedExpression expression) =>
        expression is CheckedVariable variable ? [variable.Symbol] : expression.Parts.SelectMany(SymbolsIn);

    /// <summary>Whether it reads only literals, data and the counters of loops.</summary>
    public static bool IsData(CheckedExpression expression) =>
        SymbolsIn(expression)
            .All(symbol =>
                symbol.Block <= BlockKind.TransformedData
                || symbol is { Role: SymbolRole.LoopVariable, Type.HoldsInts: true }
            );

    public void Note(CheckedDeclaration declaration)
    {
        Symbol symbol = declaration.Symbol;
        if (declaration.Value is not { } value || symbol.IsReassigned || symbol.IsInOwnValue)
            return;

        // Another block cannot see the locals of this one, and cannot change the variables of earlier ones.
        bool IsFixed(Symbol read) => !read.IsReassigned || read.Block < symbol.Block;
        int size = SizeOf(value);
        if (size <= LargestNamed && value.Type == symbol.Type && !HasSideEffect(value) && SymbolsIn(value).All(IsFixed))
            named[symbol] = (value, size);
    }

    /// <summary>The call of a library function or an operator that it is, or names.</summary>
    public CheckedCall? CallOf(CheckedExpression expression) =>
        Unfolded(expression) is CheckedCall { Signature.IsUsers: false } call ? call : null;

    public bool AreSame(IEnumerable<CheckedExpression> first, IEnumerable<CheckedExpression> second) =>
        first.Count() == second.Count() && first.Zip(second, AreSame).All(same => same);

    /// <summary>Whether two expressions are written alike, and so have one value if nothing changes between.</summary>
    public bool AreSame(CheckedExpression first, CheckedExpression second) =>
        (Unfolded(first), Unfolded(second)) switch
        {
            (CheckedNumber a, CheckedNumber b) => a.Value == b.Value,
            (CheckedVariable a, CheckedVariable b) => a.Symbol == b.Symbol,
            (CheckedCall a, CheckedCall b) => a.Signature == b.Signature
                && !Mutation.HasState(a)
                && AreSame(a.Parts, b.Parts),
            (CheckedIndexed a, CheckedIndexed b) => a.Subscripts.Select(FormOf)
                .SequenceEqual(b.Subscripts.Select(FormOf)) && AreSame(a.Parts, b.Parts),
            (CheckedProjection a, CheckedProjection b) => a.Member == b.Member && AreSame(a.Parts, b.Parts),
            (CheckedLiteral a, CheckedLiteral b) => a.Type == b.Type && AreSame(a.Parts, b.Parts),
            (CheckedConditional a, CheckedConditional b) => AreSame(a.Parts, b.Parts),
            _ => false,
        };

    private static string FormOf(CheckedSubscript subscript) =>
        subscript is RangeIndex range ? $"{range.First is null}:{range.Last is null}" : subscript.GetType().Name;

    private CheckedExpression Unfolded(CheckedExpression expression) =>
        expression is CheckedVariable variable && named.TryGetValue(variable.Symbol, out var known)
            ? Unfolded(known.Value)
            : expression;

    private int SizeOf(CheckedExpression expression) =>
        expression is CheckedVariable variable && named.TryGetValue(variable.Symbol, out var known)
            ? 1 + known.Size
            : 1 + expression.Parts.Sum(SizeOf);
}
