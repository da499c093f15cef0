namespace Sdgm.Compiler.Ir;

/// <summary>Appends instructions, reusing values that are already in scope.</summary>
internal sealed partial class IrBuilder
{
    private readonly Dictionary<Key, Atom> known = [];
    private readonly Stack<Key> knownOrder = [];
    private readonly Dictionary<Atom, Let> definitions = [];

    /// <summary>The body being built.</summary>
    public Code Code { get; private set; } = [];

    public int Line { get; set; }

    public int InstructionCount { get; private set; }

    public void Append(Instruction instruction)
    {
        InstructionCount++;
        Code.Add(instruction with { Line = Line });
    }

    /// <summary>Builds a body apart. What it defines is forgotten at its end.</summary>
    public Code Body(Action build)
    {
        (Code outer, int outerKnown, int line) = (Code, knownOrder.Count, Line);
        Code body = Code = [];
        build();
        while (knownOrder.Count > outerKnown)
            known.Remove(knownOrder.Pop());
        (Code, Line) = (outer, line);
        return body;
    }

    /// <summary>The operands must already have the types that the operation takes.</summary>
    public Atom Apply(Op op, params Atom[] operands)
    {
        IrType type = op.Result ?? operands[^1].Type;
        if (Array.TrueForAll(operands, operand => operand is Constant))
        {
            double value = op.Fold([.. operands.Select(operand => ((Constant)operand).Value)]);
            return new Constant(type, type == IrType.Int ? (int)value : value);
        }

        return Simplify(op, operands)
            ?? Remembered(new(op, operands[0], operands.ElementAtOrDefault(1), operands.ElementAtOrDefault(2)), () =>
            {
                var let = new Let(
                    new Temp(type)
                    {
                        IsWide = op.Coupling != Coupling.Steer && operands.Any(operand => operand.IsWide),
                    },
                    op,
                    operands
                );
                Append(definitions[let.Result] = let);
                return let.Result;
            });
    }

    public Storage Cell(IrType type, Atom initial, string? name = null)
    {
        var cell = new Storage(type, StorageKind.Cell, name);
        Append(new Declare(cell, Convert(initial, type)));
        return cell;
    }

    public Storage Buffer(IrType type, string? name)
    {
        var buffer = new Storage(type, StorageKind.Buffer, name);
        Append(new Declare(buffer, null));
        return buffer;
    }

    public Atom Load(Storage source, Atom? index = null)
    {
        Atom Emit()
        {
            var result = new Temp(source.Type) { IsWide = source.IsWide };
            Append(new Load(result, source, index));
            return result;
        }

        return source.IsSettled ? Remembered(new(null, source, index, null), Emit) : Emit();
    }

    public void Store(Storage target, Atom? index, Atom value, bool adds = false) =>
        Append(new Store(target, index, Convert(value, target.Type), adds));

    /// <summary>Adds each term of a sum apart, so that those which are constant or invariant can be moved.</summary>
    public void AddTarget(Atom value, bool negated = false, int depth = 0)
    {
        // Shared sums could otherwise unfold into exponentially many terms.
        const int Deepest = 10;
        value = Convert(value, IrType.Real);
        if (
            depth < Deepest
            && definitions.TryGetValue(value, out Let? let)
            && (let.Op == Ops.Add || let.Op == Ops.Subtract || let.Op == Ops.Negate)
        )
        {
            AddTarget(let.Operands[0], negated ^ (let.Op == Ops.Negate), depth + 1);
            if (let.Op != Ops.Negate)
                AddTarget(let.Operands[1], negated ^ (let.Op == Ops.Subtract), depth + 1);
        }
        else if (!value.Is(0))
        {
            Append(new AddTarget(negated ? Apply(Ops.Negate, value) : value));
        }
    }

    /// <summary>Rejects the draw unless the condition holds.</summary>
    public void Require(Atom condition, string? format, params Atom[] values) =>
        Check(condition, isFatal: false, format, values);

    /// <summary>Ends the run unless the condition holds.</summary>
    public void Assert(Atom condition, string? format, params Atom[] values) =>
        Check(condition, isFatal: true, format, values);

    public void If(Atom condition, Action then, Action? otherwise = null)
    {
        condition = Convert(condition, IrType.Bool);
        if (condition is Constant)
            (condition.Is(0) ? otherwise : then)?.Invoke();
        else
            Append(new Branch(condition, Body(then), otherwise is null ? [] : Body(otherwise)));
    }

    public void For(Atom from, Atom to, Action<Atom> body, string name = "i", Storage? running = null)
    {
        var index = new Temp(IrType.Int, name);
        Append(new Loop(index, from, to, running, Body(() => body(index))));
    }

    private void Check(Atom condition, bool isFatal, string? format, Atom[] values)
    {
        condition = Convert(condition, IrType.Bool);
        if (condition.Is(1))
            return;
        Remembered(new(null, condition, isFatal, null), () =>
        {
            Append(
                new Check(
                    condition,
                    isFatal,
                    format,
                    [
                        .. values.Select(value =>
                            value.Type == IrType.Bool ? Convert(value, isFatal ? IrType.Int : IrType.Real) : value
                        ),
                    ]
                )
            );
            return condition;
        });
    }

    private Atom Remembered(Key key, Func<Atom> emit)
    {
        if (known.TryGetValue(key, out Atom? result))
            return result;
        known[key] = result = emit();
        knownOrder.Push(key);
        return result;
    }

    private sealed record Key(Op? Op, Atom First, Atom? Second, Atom? Third);
}
