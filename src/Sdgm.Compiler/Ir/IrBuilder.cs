using System.Diagnostics;

namespace Sdgm.Compiler.Ir;

/// <summary>Appends instructions, reusing values that are already in scope.</summary>
internal sealed partial class IrBuilder
{
    // Sums that share their parts could otherwise unfold into exponentially many terms.
    private const int DeepestSumToSplit = 10;

    private readonly Dictionary<Key, Atom> known = [];
    private readonly Stack<Key> knownOrder = [];
    private readonly Dictionary<Atom, Let> definitions = [];

    private Atom targetMask = true;

    /// <summary>The body being built.</summary>
    public Code Code { get; private set; } = [];

    public int Line { get; set; }

    /// <summary>Checks and comparisons are not counted, so that more of them cannot refuse a program.</summary>
    public int InstructionCount { get; private set; }

    public void Append(Instruction instruction)
    {
        if (instruction is not (Ir.Check or Let { Result.Type: IrType.Bool }))
            InstructionCount++;
        Code.Add(instruction with { Line = Line });
    }

    /// <summary>Builds a body apart. What it defines is forgotten at its end.</summary>
    public Code Body(Action build)
    {
        Code outer = Code;
        int outerKnown = knownOrder.Count;
        int outerLine = Line;

        Code body = [];
        Code = body;
        build();

        while (knownOrder.Count > outerKnown)
            known.Remove(knownOrder.Pop());
        Code = outer;
        Line = outerLine;
        return body;
    }

    /// <summary>Counts what some code would add, and keeps none of it.</summary>
    public int InstructionsOf(Action build)
    {
        int before = InstructionCount;
        Body(build);
        int added = InstructionCount - before;
        InstructionCount = before;
        return added;
    }

    /// <summary>The operands must already have the types that the operation takes.</summary>
    public Atom Apply(Op op, params Atom[] operands)
    {
        Debug.Assert(op.Accepts(operands), $"{op.Name} was given operands of the wrong types");
        if (Array.TrueForAll(operands, operand => operand is Constant))
            return op.Evaluate(operands);
        if (Simplify(op, operands) is { } simpler)
            return simpler;

        var key = new Key(op, operands[0], operands.ElementAtOrDefault(1), operands.ElementAtOrDefault(2));
        return Remembered(key, () =>
        {
            var let = new Let(op.ResultFor(operands), op, operands);
            definitions[let.Result] = let;
            Append(let);
            return let.Result;
        });
    }

    public void Invoke(Intrinsic intrinsic, params Atom[] operands) => Append(new Invoke(intrinsic, operands));

    public Temp InvokeFor(IrType type, Intrinsic intrinsic, params Atom[] operands)
    {
        var result = new Temp(type);
        Append(new Invoke(intrinsic, operands, result));
        return result;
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
        Atom LoadAfresh()
        {
            var result = new Temp(source.Type) { IsPerLane = source.IsPerLane };
            Append(new Load(result, source, index));
            return result;
        }

        return source.IsFinal ? Remembered(new(null, source, index, null), LoadAfresh) : LoadAfresh();
    }

    public void Store(Storage target, Atom? index, Atom value, bool adds = false)
    {
        Debug.Assert(!target.IsFinal, $"{target.Name} is stored to after its loads have been shared");
        Append(new Store(target, index, Convert(value, target.Type), adds));
    }

    /// <summary>Adds each term of a sum apart, so that those which are constant or invariant can be moved.</summary>
    public void AddTarget(Atom value, bool negated = false, int depth = 0)
    {
        Atom term = ToReal(value);
        Let? let = depth < DeepestSumToSplit ? definitions.GetValueOrDefault(term) : null;
        if (let?.Op == Ops.Negate)
        {
            AddTarget(let.Operands[0], !negated, depth + 1);
        }
        else if (let is not null && (let.Op == Ops.Add || let.Op == Ops.Subtract))
        {
            AddTarget(let.Operands[0], negated, depth + 1);
            AddTarget(let.Operands[1], negated ^ (let.Op == Ops.Subtract), depth + 1);
        }
        else if (!term.Is(0))
        {
            Append(new AddTarget(Apply(Ops.Where, targetMask, negated ? Negate(term) : term)));
        }
    }

    /// <summary>Builds code whose terms count only where a condition holds. With no branch, they can move.</summary>
    public void MaskingTarget(Atom condition, Action build)
    {
        Atom outer = targetMask;
        targetMask = And(outer, condition);
        build();
        targetMask = outer;
    }

    /// <summary>Rejects the draw unless the condition holds. The other lanes go on, so it guards nothing.</summary>
    public void Require(Atom condition, string message, params Atom[] values) =>
        Check(WithElement(new(ToBool(condition), IsFatal: false, message, values, Guards: [])));

    /// <summary>Ends the run unless the condition holds.</summary>
    public void Assert(Atom condition, Atom[] guards, string message, params Atom[] values) =>
        Check(new(ToBool(condition), IsFatal: true, message, values, guards));

    public void If(Atom condition, Action then, Action? otherwise = null)
    {
        Atom holds = ToBool(condition);
        if (holds.Is(1))
            then();
        else if (holds.Is(0))
            otherwise?.Invoke();
        else
            Append(new Branch(holds, Body(then), otherwise is null ? [] : Body(otherwise)));
    }

    public void For(Atom from, Atom to, Action<Atom> body, string name = "i", Storage? running = null)
    {
        var index = new Temp(IrType.Int, name);
        Append(new Loop(index, from, to, running, Body(() => body(index))));
    }

    private void Check(Check check)
    {
        if (check.Condition.Is(1))
            return;

        IrType numberType = check.IsFatal ? IrType.Int : IrType.Real;
        Atom AsNumber(Atom value) => value.Type == IrType.Bool ? Convert(value, numberType) : value;

        Remembered(new(null, check.Condition, check.IsFatal, null), () =>
        {
            Append(check with { Values = [.. check.Values.Select(AsNumber)] });
            return check.Condition;
        });
    }

    private Atom Remembered(Key key, Func<Atom> emit)
    {
        if (known.TryGetValue(key, out Atom? earlier))
            return earlier;

        Atom result = emit();
        known[key] = result;
        knownOrder.Push(key);
        return result;
    }

    /// <summary>An operation with its operands or, with no operation, a load or a check.</summary>
    private sealed record Key(Op? Op, Atom First, Atom? Second, Atom? Third);
}
