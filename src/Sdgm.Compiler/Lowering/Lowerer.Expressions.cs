using System.Diagnostics;
using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Syntax;

namespace Sdgm.Compiler.Lowering;

internal sealed partial class Lowerer
{
    /// <summary>A scalar is worked out now. A container's elements are worked out when they are asked for.</summary>
    private Value Evaluate(Expression expression)
    {
        Value value = expression switch
        {
            NumberLiteral number => Value.Of(new Constant(number.IsInteger ? IrType.Int : IrType.Real, number.Value)),
            NameExpression or Indexed => Locate(expression),
            Call call => Invoke(call.Overload!, [.. call.Arguments.Select(Evaluate)], call),
            Logical logical => Evaluate(logical),
            Conditional choice => Evaluate(choice),
            ContainerLiteral literal => Evaluate(literal),
            _ => throw new UnreachableException(),
        };
        return value.Type.IsScalar ? Value.Of(value.Atom) : value;
    }

    private Value Evaluate(Logical logical)
    {
        Atom left = ir.Convert(Evaluate(logical.Left).Atom, IrType.Bool);
        if (IsHarmless(logical.Right))
            return Value.Of(
                logical.IsAnd ? ir.And(left, Evaluate(logical.Right).Atom) : ir.Or(left, Evaluate(logical.Right).Atom)
            );
        Storage result = ir.Cell(IrType.Bool, left, "holds");
        ir.If(logical.IsAnd ? left : ir.Not(left), () => ir.Store(result, null, Evaluate(logical.Right).Atom));
        return Value.Of(ir.Load(result));
    }

    /// <summary>Whether evaluating it can neither fail nor cost much.</summary>
    private static bool IsHarmless(Expression expression) =>
        expression switch
        {
            NumberLiteral or NameExpression => expression.Type.IsScalar,
            Logical logical => IsHarmless(logical.Left) && IsHarmless(logical.Right),
            Call { Operator: "<" or "<=" or ">" or ">=" or "==" or "!=" or "!" or "+" or "-" } call =>
                call.Arguments.All(IsHarmless),
            _ => false,
        };

    private Value Evaluate(Conditional choice)
    {
        Atom condition = Evaluate(choice.Condition).Atom;
        if (condition is Constant)
            return ir.Promote(Evaluate(condition.Is(0) ? choice.WhenFalse : choice.WhenTrue), choice.Type);
        if (
            choice
                is {
                    WhenTrue: NumberLiteral { Value: 0 or 1, IsInteger: true } a,
                    WhenFalse: NumberLiteral { IsInteger: true } b
                }
            && a.Value + b.Value == 1
        )
            return Value.Of(a.Value == 1 ? ir.Convert(condition, IrType.Bool) : ir.Not(condition));
        var slot = new ResultSlot(ir, choice.Type);
        ir.If(condition, () => slot.Set(Evaluate(choice.WhenTrue)), () => slot.Set(Evaluate(choice.WhenFalse)));
        return slot.Finish();
    }

    private Value Evaluate(ContainerLiteral literal)
    {
        Value[] elements = [.. literal.Elements.Select(Evaluate)];
        Atom[] inner = elements.Length == 0 ? [] : elements[0].Sizes;
        return ir.Build(
            literal.Type,
            [elements.Length, .. inner],
            result =>
            {
                for (int i = 0; i < elements.Length; i++)
                {
                    ir.AssertSameSizes(
                        inner,
                        elements[i].Sizes,
                        "the elements of this literal have sizes {0} and {1}, but must match"
                    );
                    ir.Copy(elements[i], result.At(i));
                }
            },
            "literal"
        );
    }

    /// <summary>A variable or a part of one, with nothing loaded yet. The variable's storage comes first among its reads.</summary>
    private Value Locate(Expression expression, bool copiesIndexes = false)
    {
        if (expression is NameExpression name)
            return frame.Variables[name.Symbol!];
        if (expression is not Indexed indexed)
            return Evaluate(expression);

        Expression root = indexed.Target;
        while (root is Indexed inner)
            root = inner.Target;
        string what =
            root is NameExpression variable && frame.Signature?.IsUsers != false
                ? $"'{variable.Name}'"
                : $"{LibraryPrefix().Replace(": ", "'s ", StringComparison.Ordinal)}container";
        Value value = Locate(indexed.Target, copiesIndexes);
        var fixedIndexes = new Atom?[value.Sizes.Length];
        for (int axis = 0; axis < indexed.Subscripts.Count; axis++)
        {
            Subscript subscript = indexed.Subscripts[axis];
            Value? first = subscript.First is null ? null : Evaluate(subscript.First),
                last = subscript.Last is null ? null : Evaluate(subscript.Last);
            if (!subscript.KeepsAxis)
                fixedIndexes[axis] = Position(first!.Atom, value.Sizes[axis], what);
            else if (!subscript.IsRange)
                value = Gather(ir.Materialise(value), axis, copiesIndexes ? ir.Snapshot(first!) : first!, what);
            else if ((first ?? last) is not null)
                value = ir.Range(
                    value,
                    axis,
                    ir.Convert(first?.Atom ?? 1, IrType.Int),
                    ir.Convert(last?.Atom ?? value.Sizes[axis], IrType.Int),
                    what
                );
        }

        return value.Rearranged(indexed.Type, [.. value.Sizes.Where((_, axis) => fixedIndexes[axis] is null)], kept =>
        {
            int next = 0;
            return [.. fixedIndexes.Select(index => index ?? kept[next++])];
        });
    }

    private Value Gather(Value value, int axis, Value picks, string what)
    {
        picks = ir.Materialise(picks);
        Value gathered = value.Rearranged(value.Type, Value.Replace(value.Sizes, axis, picks.Sizes[0]), indexes =>
            Value.Replace(indexes, axis, Position(picks.Element([indexes[axis]]), value.Sizes[axis], what))
        );
        return gathered with { Reads = [.. value.Reads, .. picks.Reads], MayRepeat = true };
    }

    private Atom Position(Atom index, Atom size, string what)
    {
        ir.Assert(
            ir.And(ir.AtMost(1, index), ir.AtMost(index, size)),
            $"index {{0}} is out of range for {what}, whose size is {{1}}",
            index,
            size
        );
        return ir.Subtract(index, 1);
    }
}
