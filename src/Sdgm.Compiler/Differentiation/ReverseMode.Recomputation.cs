using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Differentiation;

// A branch that is only for its derivative moves whole into the reverse sweep. The forward sweep saves what it reads,
// and nothing that it works out, so the tape holds a solver's states and not the insides of its steps.
internal sealed partial class ReverseMode
{
    // The copy that the reverse sweep has, at the place being written, of storage that changes later.
    private readonly Dictionary<Storage, Storage> copies = [];

    // What the branches being written read from outside, which cannot change while they run.
    private readonly HashSet<Storage> heldStill = [];

    // For each buffer that is saved, a cell with its present length.
    private readonly Dictionary<Storage, Storage> lengths = [];

    /// <summary>What a branch reads and does not itself introduce.</summary>
    private static List<Variable> InputsOf(Branch branch)
    {
        List<Instruction> inside = branch.Then.Flatten();
        IEnumerable<Variable> own = inside.Select(each => each.Introduces).OfType<Variable>();
        return [.. inside.SelectMany(each => each.Uses).OfType<Variable>().Except(own)];
    }

    private static Temp ElementOf(Storage storage) => new(storage.Type) { IsPerLane = storage.IsPerLane };

    /// <summary>Storage is saved outside as many loops as leave it alone.</summary>
    private List<Storage> ToSaveAround(Instruction compound, List<Instruction> inside, int deferredAt)
    {
        if (compound is Branch { IsForDerivative: false })
            return [];

        return
        [
            .. inside
                .OfType<Branch>()
                .Where(branch => branch.IsForDerivative && branch.Flatten().Exists(each => IsActive(each.Writes)))
                .SelectMany(InputsOf)
                .OfType<Storage>()
                .Except(inside.Select(each => each.Writes).OfType<Storage>())
                .Where(storage => !copies.ContainsKey(storage) && !IsUnchanged(storage, deferredAt)),
        ];
    }

    private Instruction[] WithCopies(List<Storage> saved, Sweep sweep, Func<Instruction[]> reverse)
    {
        var pushes = new IrBuilder { Line = sweep.Backward.Line };
        foreach (Storage storage in Enumerable.Reverse(saved))
            Push(storage, pushes);
        foreach (Storage storage in saved)
            copies[storage] = Pop(storage, sweep.Backward);

        Instruction[] forward = reverse();
        saved.ForEach(storage => copies.Remove(storage));
        return [.. forward, .. pushes.Code];
    }

    private void Push(Storage storage, IrBuilder ir)
    {
        void PushElement(Atom? index)
        {
            Temp element = ElementOf(storage);
            ir.Append(new Load(element, storage, index));
            ir.Invoke(Intrinsics.Push, element);
        }

        if (storage.Kind == StorageKind.Cell)
        {
            PushElement(null);
            return;
        }

        lengths.TryAdd(storage, new(IrType.Int, StorageKind.Cell, "length"));
        Atom length = ir.Load(lengths[storage]);
        ir.For(0, length, PushElement);
        ir.Invoke(Intrinsics.Push, length);
    }

    private static Storage Pop(Storage storage, IrBuilder ir)
    {
        Temp PopElement()
        {
            Temp element = ElementOf(storage);
            ir.Append(new Invoke(Intrinsics.Pop, [], element));
            return element;
        }

        var copy = new Storage(storage.Type, storage.Kind, storage.Name) { IsPerLane = storage.IsPerLane };
        if (storage.Kind == StorageKind.Cell)
        {
            ir.Append(new Declare(copy, PopElement()));
            return copy;
        }

        Temp length = ir.InvokeFor(IrType.Int, Intrinsics.Pop);
        var index = new Temp(IrType.Int, "i");
        ir.Append(new Declare(copy, null));
        ir.Append(new Allocate(copy, length, null));
        ir.Append(new Loop(index, 0, length, null, ir.Body(() => ir.Store(copy, index, PopElement())), Descends: true));
        return copy;
    }

    /// <summary>Writes the branch's body and its reverse into the reverse sweep, and no forward code.</summary>
    private Instruction[] Recompute(Branch branch, Sweep sweep)
    {
        List<Variable> inputs = InputsOf(branch);
        List<Storage> newlyHeld = [.. inputs.OfType<Storage>().Where(heldStill.Add)];
        Code both = Fused(branch.Then);
        heldStill.ExceptWith(newlyHeld);

        List<Instruction> inside = branch.Then.Flatten();
        HashSet<Storage> results = [.. inside.Select(each => each.Writes).OfType<Storage>()];
        results.ExceptWith(inside.OfType<Declare>().Select(declare => declare.Target));
        Dictionary<Atom, Atom> primals = inputs.OfType<Temp>().ToDictionary(Atom (temp) => temp, Primal);
        Instruction? Moved(Instruction instruction) =>
            instruction is Store store && results.Contains(store.Target)
                ? null
                : OnCopies(instruction).MapOperands(operand => primals.GetValueOrDefault(operand, operand));

        sweep.Backward.Code.AddRange(both.Rewrite(Moved));
        return [];
    }

    private Instruction OnCopies(Instruction instruction)
    {
        Storage Copy(Storage storage) => copies.GetValueOrDefault(storage, storage);
        return instruction switch
        {
            Load load => load with { Source = Copy(load.Source) },
            Invoke call => call with
            {
                Operands = [.. call.Operands.Select(operand => operand is Storage storage ? Copy(storage) : operand)],
            },
            Loop loop => loop with { Alternative = null },
            _ => instruction,
        };
    }

    /// <summary>Drops the branches that no derivative passes through, and keeps count of the saved lengths.</summary>
    private Code Finished(Code code)
    {
        IEnumerable<Instruction> Expanded(Instruction instruction) =>
            instruction switch
            {
                Branch { IsForDerivative: true } => [],
                Allocate allocate when lengths.TryGetValue(allocate.Target, out Storage? length) =>
                [
                    allocate,
                    new Store(length, null, allocate.Length, Adds: false) { Line = allocate.Line },
                ],
                _ => [instruction.MapBodies(body => new(body.SelectMany(Expanded)))],
            };

        return [.. lengths.Values.Select(length => new Declare(length, 0)), .. code.SelectMany(Expanded)];
    }
}
