using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>
/// Takes the first exponential out of a loop over one strip of rows. A turn is one long chain of dependent steps, with
/// more values than there are registers. Three short loops, for the arguments, the exponentials and the rest, let the
/// processor overlap many rows.
/// </summary>
internal sealed class Exponentials
{
    private static readonly Dictionary<string, Intrinsic> KernelOf = new()
    {
        [nameof(ScalarMath.Exp)] = Intrinsics.ExpOfEach,
        [nameof(ScalarMath.Decay)] = Intrinsics.DecayOfEach,
    };

    private readonly Let function;
    private readonly Code slice;

    private Exponentials(Let function, Code slice)
    {
        this.function = function;
        this.slice = slice;
    }

    /// <summary>Null unless the loop has one whose argument can be worked out ahead of the turns before it.</summary>
    public static Exponentials? In(Loop loop)
    {
        List<Instruction> all = loop.Body.Flatten();
        if (loop.Running is not null || loop.Descends || all.Exists(each => each is Check { IsFatal: true }))
            return null;

        int position = loop.Body.FindIndex(each =>
            each is Let { Result.IsPerLane: true, Op.Function.Name: { } name } && KernelOf.ContainsKey(name)
        );
        if (position < 0)
            return null;

        var function = (Let)loop.Body[position];
        HashSet<Atom> ownCells =
        [
            .. loop.Body.OfType<Declare>().Where(each => each.Initial is not null).Select(each => each.Target),
        ];
        HashSet<Atom> changing = [.. all.Select(each => each.Writes).OfType<Atom>().Except(ownCells)];
        Code slice = SliceFor(function.Operands[0], loop.Body[..position]);
        bool CanRunAhead(Instruction each) =>
            each is Let { Op.CollapsesLanes: false } or Load or Declare or Store && !each.Uses.Any(changing.Contains);
        return slice.TrueForAll(CanRunAhead) ? new(function, slice) : null;
    }

    /// <summary>Writes the first two loops, and returns the third. The two buffers must each hold the strip.</summary>
    public Loop TakeOut(IrBuilder ir, Loop strip, Storage arguments, Storage results)
    {
        var index = new Temp(IrType.Int, strip.Index.Name);
        Dictionary<Atom, Atom> copies = new() { [strip.Index] = index };
        Code ahead = new(slice.Select(each => CopyOf(each, copies)));
        Atom argument = function.Operands[0];
        Temp placeAhead = ahead.AddLet(function.Line, Ops.Subtract, index, strip.From);
        ahead.Add(new Store(arguments, placeAhead, copies.GetValueOrDefault(argument, argument), Adds: false));
        ir.Append(new Loop(index, strip.From, strip.To, null, ahead));
        ir.Invoke(KernelOf[function.Op.Function!.Name], results, arguments, ir.Subtract(strip.To, strip.From));

        Code rest = [];
        Temp place = rest.AddLet(function.Line, Ops.Subtract, strip.Index, strip.From);
        foreach (Instruction instruction in strip.Body)
        {
            if (instruction.Defines == function.Result)
                rest.Add(new Load(function.Result, results, place) { Line = instruction.Line });
            else if (instruction is Let let && let.Result == argument)
                rest.Add(new Load(let.Result, arguments, place) { Line = instruction.Line });
            else
                rest.Add(instruction);
        }

        return strip with
        {
            Body = rest,
        };
    }

    private static Code SliceFor(Atom value, List<Instruction> earlier)
    {
        HashSet<Atom> needed = [value];
        bool IsNeeded(Instruction each) =>
            (each.Defines is { } result && needed.Contains(result))
            || (each.Writes is { } cell && needed.Contains(cell));

        Code slice = [];
        foreach (Instruction instruction in Enumerable.Reverse(earlier).Where(each => each.Flatten().Exists(IsNeeded)))
        {
            slice.Insert(0, instruction);
            needed.UnionWith(instruction.Uses);
        }

        return slice;
    }

    private static Instruction CopyOf(Instruction instruction, Dictionary<Atom, Atom> copies)
    {
        Atom Copy(Atom atom) => copies.GetValueOrDefault(atom, atom);
        if (instruction.Defines is { } value)
            copies[value] = new Temp(value.Type, value.Name) { IsPerLane = value.IsPerLane };
        if (instruction is Declare { Target: var cell })
            copies[cell] = new Storage(cell.Type, cell.Kind, cell.Name) { IsPerLane = cell.IsPerLane };

        return instruction.MapOperands(Copy) switch
        {
            Load load => load with { Result = (Temp)Copy(load.Result), Source = (Storage)Copy(load.Source) },
            Store store => store with { Target = (Storage)Copy(store.Target) },
            Declare declare => declare with { Target = (Storage)Copy(declare.Target) },
            var other => other.WithResult((Temp)Copy(other.Defines!)),
        };
    }
}
