using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

// Expressions that give a size or an end of a slice. Elsewhere a sum of ints wraps round, and an int that was never
// assigned is just the least int. Here both are errors.
internal sealed partial class Lowerer
{
    /// <summary>
    /// An int that a function of the library needs in order to make a container is a size or an offset.
    /// </summary>
    private static bool TakesSize(CheckedCall call, int argument) =>
        call is { Signature.IsUsers: false, Overload.Lifting: Lifting.None, Type.Axes: > 0 }
        && call.Signature.Parameters[argument].Type == StanType.Int;

    private Atom[] SizesOf(CheckedDeclaration declaration)
    {
        if (sizesOfOutputs.TryGetValue(declaration.Symbol, out Atom[]? known))
            return known;

        Atom[] sizes = [.. declaration.Sizes.Select(size => ir.Size(EvaluateSize(size), $"'{declaration.Name}'"))];
        bool isSquare = sizes.Length < declaration.Type.Axes;
        return isSquare ? [.. sizes, sizes[^1]] : sizes;
    }

    private Atom EvaluateSize(CheckedExpression expression) =>
        expression switch
        {
            CheckedCall { Operator: "+", Arguments: [var a, var b] } => ir.CheckedSum(EvaluateSize(a), EvaluateSize(b)),
            CheckedCall { Operator: "-", Arguments: [var a, var b] } => ir.CheckedDifference(
                EvaluateSize(a),
                EvaluateSize(b)
            ),
            CheckedCall { Signature.IsUsers: false } call => ir.ToInt(
                Invoke(call, [.. call.Arguments.Select(EvaluatePartOfSize)]).Atom
            ),
            _ => Assigned(expression, ir.ToInt(Evaluate(expression).Atom)),
        };

    private Value EvaluatePartOfSize(CheckedExpression part) =>
        part.Type == StanType.Int ? Value.Of(EvaluateSize(part)) : Evaluate(part);

    private Atom Assigned(CheckedExpression expression, Atom value)
    {
        CheckedExpression root = expression is CheckedIndexed indexed ? indexed.Root : expression;
        Symbol? symbol = (root as CheckedVariable)?.Symbol;
        if (frame.IsLibrary || symbol?.Block == BlockKind.Data)
            return value;

        string subject = expression switch
        {
            CheckedVariable variable => $"'{variable.Symbol.Name}'",
            _ when symbol is not null => $"an element of '{symbol.Name}'",
            _ => "an int",
        };
        Atom isUnset = ir.Equal(value, Containers.Unset(IrType.Int));
        ir.Assert(ir.Not(isUnset), guards: [], $"{subject} is used in a size or a slice, but was never assigned");
        return value;
    }
}
