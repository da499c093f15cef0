using System.Diagnostics;
using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

internal sealed partial class Lowerer
{
    /// <summary>Whether evaluating it can neither fail nor cost much.</summary>
    private static bool IsHarmless(CheckedExpression expression) =>
        expression switch
        {
            CheckedNumber or CheckedVariable => expression.Type.IsScalar,
            CheckedLogical
            or CheckedCall { Operator: "<" or "<=" or ">" or ">=" or "==" or "!=" or "!" or "+" or "-" } =>
                expression.Parts.All(IsHarmless),
            _ => false,
        };

    private static bool IsInt(CheckedExpression expression, int value) =>
        expression is CheckedNumber { Type.HoldsInts: true } number && number.Value == value;

    /// <summary>Takes away the axes that have a position.</summary>
    private static Value Fix(Value value, StanType type, Atom?[] positions)
    {
        Atom[] keptSizes = [.. value.Sizes.Where((_, axis) => positions.ElementAtOrDefault(axis) is null)];
        return value.Rearranged(type, keptSizes, kept =>
        {
            var waiting = new Queue<Atom>(kept);
            return [.. value.Sizes.Select((_, axis) => positions.ElementAtOrDefault(axis) ?? waiting.Dequeue())];
        });
    }

    private CheckedExpression Replaced(CheckedExpression expression) =>
        frame.IsLibrary ? expression : truncations.Replace(expression);

    /// <summary>A scalar is worked out now. A container's elements are worked out when they are asked for.</summary>
    private Value Evaluate(CheckedExpression expression)
    {
        Value value = Replaced(expression) switch
        {
            CheckedNumber number => Value.Of(new Constant(Value.IrTypeOf(number.Type), number.Value)),
            CheckedVariable or CheckedIndexed or CheckedTuple or CheckedProjection => Locate(expression),
            CheckedCall call => EvaluateCall(call),
            CheckedLogical logical => Evaluate(logical),
            CheckedConditional choice => Evaluate(choice),
            CheckedLiteral literal => Evaluate(literal),
            _ => throw new UnreachableException(),
        };
        Debug.Assert(value.Sizes.Length == expression.Type.Axes, $"a {expression.Type} has {value.Sizes.Length} sizes");
        return value.EachLeaf(leaf => leaf.Type.IsScalar ? Value.Of(leaf.Atom) : leaf);
    }

    private Value Evaluate(CheckedLogical logical)
    {
        Atom left = ir.ToBool(Evaluate(logical.Left).Atom);
        if (IsHarmless(logical.Right))
        {
            Atom right = Evaluate(logical.Right).Atom;
            return Value.Of(logical.IsAnd ? ir.And(left, right) : ir.Or(left, right));
        }

        Storage result = ir.Cell(IrType.Bool, left, "holds");
        Atom isUndecided = logical.IsAnd ? left : ir.Not(left);
        ir.If(isUndecided, () => ir.Store(result, null, Evaluate(logical.Right).Atom));
        return Value.Of(ir.Load(result));
    }

    private Value Evaluate(CheckedConditional choice)
    {
        Atom condition = Evaluate(choice.Condition).Atom;
        if (condition is Constant)
            return ir.Promote(Evaluate(condition.Is(0) ? choice.WhenFalse : choice.WhenTrue), choice.Type);

        // As truth values these can differ between lanes, which ints cannot.
        if (IsInt(choice.WhenTrue, 1) && IsInt(choice.WhenFalse, 0))
            return Value.Of(ir.ToBool(condition));
        if (IsInt(choice.WhenTrue, 0) && IsInt(choice.WhenFalse, 1))
            return Value.Of(ir.Not(condition));

        var slot = new ResultSlot(ir, choice.Type);
        ir.If(condition, () => slot.Set(Evaluate(choice.WhenTrue)), () => slot.Set(Evaluate(choice.WhenFalse)));
        return slot.Finish();
    }

    private Value Evaluate(CheckedLiteral literal)
    {
        Value[] elements = [.. literal.Elements.Select(Evaluate)];
        return Tuples.Assemble(literal.Type, (type, leaf) => Join(type, [.. elements.Select(each => each.Leaf(leaf))]));
    }

    private Value Join(StanType type, Value[] elements)
    {
        const string Ragged = "the elements of this literal have sizes {0} and {1}, but must match";
        Atom[] inner = elements.Length == 0 ? [] : elements[0].Sizes;
        return ir.Build(type, [elements.Length, .. inner], Fill, "literal");

        void Fill(Value result)
        {
            for (int i = 0; i < elements.Length; i++)
            {
                ir.AssertSameSizes(inner, elements[i].Sizes, Ragged);
                ir.Copy(elements[i], result.At(i));
            }
        }
    }

    /// <summary>A variable or a part of one, with nothing loaded yet.</summary>
    private Value Locate(CheckedExpression expression, bool copiesIndexes = false) =>
        expression switch
        {
            CheckedVariable variable => frame.Variables[variable.Symbol],
            CheckedIndexed indexed => Index(Locate(indexed.Target, copiesIndexes), indexed, copiesIndexes),
            CheckedTuple tuple => Locate(tuple, copiesIndexes),
            CheckedProjection member => Locate(member.Tuple, copiesIndexes).Members[member.Member],
            _ => Evaluate(expression),
        };

    private Value Locate(CheckedTuple tuple, bool copiesIndexes)
    {
        const string Uneven = "the size of this array of tuples was {0} for one member, and {1} for another";
        Value whole = Value.Tuple(tuple.Type.Rank, [.. tuple.Members.Select(member => Locate(member, copiesIndexes))]);
        foreach (Value member in whole.Members)
            ir.AssertSameSizes(whole.Sizes, member.Sizes[..tuple.Type.Rank], Uneven);
        return whole;
    }

    private Value Index(Value value, CheckedIndexed indexed, bool copiesIndexes)
    {
        string what = NameInMessages(indexed.Root);
        var fixedPositions = new Atom?[indexed.Subscripts.Count];
        for (int axis = 0; axis < indexed.Subscripts.Count; axis++)
        {
            switch (indexed.Subscripts[axis])
            {
                case SingleIndex single:
                    fixedPositions[axis] = ir.Position(Evaluate(single.Index).Atom, value.Sizes[axis], what);
                    break;
                case MultipleIndex multiple:
                    Value picks = Evaluate(multiple.Indexes);
                    value = ir.Materialise(value);
                    picks = copiesIndexes ? ir.Snapshot(picks) : picks;
                    value = value.EachLeaf(leaf => ir.Gather(leaf, axis, picks, what));
                    break;
                case RangeIndex range when range.Parts.Any():
                    Atom first = range.First is null ? 1 : EvaluateSize(range.First);
                    Atom last = range.Last is null ? value.Sizes[axis] : EvaluateSize(range.Last);
                    value = value.EachLeaf(leaf => ir.Range(leaf, axis, first, last, what));
                    break;
            }
        }

        return Tuples.Assemble(indexed.Type, (type, leaf) => Fix(value.Leaf(leaf), type, fixedPositions));
    }

    private string NameInMessages(CheckedExpression container)
    {
        if (container is CheckedTuple tuple && tuple.Variables.FirstOrDefault() is { } member)
            return $"the array that holds '{member.Name}'";
        if (container is CheckedVariable variable && !frame.IsLibrary)
            return $"'{variable.Symbol.Name}'";
        return frame.LibraryFunction is { } function ? $"{function}'s container" : "container";
    }
}
