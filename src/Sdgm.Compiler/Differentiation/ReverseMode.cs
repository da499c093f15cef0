using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Differentiation;

/// <summary>
/// Source-to-source reverse mode. A body is fused if its reverse sweep follows it at once, with its values still in
/// scope: the whole procedure, and each loop or branch in a fused body whose only outflow is the target. Any other
/// body is deferred: its reverse sweep comes later, and works out again, or pops from a tape, each value it needs.
/// </summary>
internal sealed partial class ReverseMode
{
    // A position is a place in the order in which instructions are written.
    private readonly Dictionary<Instruction, int> positions = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Storage, int> lastWrite = [];
    private readonly Dictionary<Storage, int> lastAllocation = [];

    // For each variable, the sweep of the body that introduces it.
    private readonly Dictionary<Variable, Sweep> owners = [];
    private readonly Dictionary<Temp, Instruction> definitions = [];
    private readonly Dictionary<Variable, Storage> adjointStorage = [];

    // What a derivative passes through on its way from the parameters to the target. Only these get adjoints.
    private readonly HashSet<Atom> active;

    private readonly bool zeroWins;

    private ReverseMode(Code code, Storage theta, bool zeroWins)
    {
        this.zeroWins = zeroWins;
        List<Instruction> all = code.Flatten();
        active = Flow.OfDerivatives(code).Between([theta], all.OfType<AddTarget>().Select(add => add.Value));

        // A kernel's reverse takes an adjoint for each of its matrices.
        Invoke[] kernels = [.. all.OfType<Invoke>().Where(call => IsActive(call.Writes))];
        active.UnionWith(kernels.SelectMany(kernel => kernel.Operands.OfType<Storage>()));

        for (int position = 0; position < all.Count; position++)
        {
            Instruction instruction = all[position];
            positions[instruction] = position;
            if (instruction.Writes is { } storage)
                lastWrite[storage] = position;
            if (instruction is Allocate allocate)
                lastAllocation[allocate.Target] = position;
            if (instruction.Defines is { } result)
                definitions[result] = instruction;
        }
    }

    /// <summary>
    /// The code with its reverse sweep, which adds the target's gradient to the adjoint. With
    /// <paramref name="zeroWins"/>, a zero in the chain rule gives zero even if the other factor is not finite.
    /// </summary>
    public static Code Differentiate(Code code, Storage theta, Storage thetaAdjoint, bool zeroWins = false)
    {
        var mode = new ReverseMode(code, theta, zeroWins);
        mode.adjointStorage[theta] = thetaAdjoint;
        return mode.Finished(mode.Fused(code));
    }

    private static Atom UnlessFactorIsZero(Atom product, Atom seed, Atom partial, IrBuilder ir)
    {
        Atom hasZeroFactor = ir.Or(ir.Equal(seed, 0), ir.Equal(partial, 0));
        return ir.Apply(Ops.Where, ir.Not(hasZeroFactor), product);
    }

    private bool IsActive(Atom? atom) => atom is { HasAdjoint: true } && active.Contains(atom);

    private Code Fused(Code body)
    {
        var sweep = new Sweep(deferredAt: null);
        Code forward = Reverse(body, sweep);
        return [.. sweep.AdjointCells, .. forward, .. sweep.Backward.Code];
    }

    private (Code Forward, Code Backward) Deferred(Code body, Sweep sweep)
    {
        Code forward = Reverse(body, sweep);
        forward.AddRange(Enumerable.Reverse(sweep.Pushes));
        return (forward, [.. sweep.Restores, .. sweep.AdjointCells, .. sweep.Backward.Code]);
    }

    /// <summary>Writes a body's reverse sweep, and returns the forward code that goes with it.</summary>
    private Code Reverse(Code body, Sweep sweep)
    {
        foreach (Instruction instruction in body)
        {
            if (instruction is not Loop && instruction.Introduces is { } variable)
                owners[variable] = sweep;
        }

        var forward = new Instruction[body.Count][];
        for (int i = body.Count - 1; i >= 0; i--)
        {
            sweep.Backward.Line = body[i].Line;
            forward[i] = body[i] is Loop or Branch ? ReverseCompound(body[i], sweep) : ReverseSimple(body[i], sweep);
        }

        return new(forward.SelectMany(instructions => instructions));
    }

    private Instruction[] ReverseSimple(Instruction instruction, Sweep sweep)
    {
        IrBuilder ir = sweep.Backward;
        switch (instruction)
        {
            case AddTarget add:
                Contribute(add.Value, 1.0, sweep);
                break;
            case Let let when Seed(let.Result, sweep) is { } seed:
                ReverseLet(let, seed, sweep);
                break;
            case Load load when Seed(load.Result, sweep) is { } seed:
                ir.Store(AdjointOf(load.Source), PrimalIndex(load.Index), seed, adds: true);
                break;
            case Store store when IsActive(store.Target):
                Atom? index = PrimalIndex(store.Index);
                Contribute(store.Value, ir.Load(AdjointOf(store.Target), index), sweep);
                if (!store.Adds)
                    ir.Store(AdjointOf(store.Target), index, 0.0);
                break;
            case Declare { Initial: not null } declare when IsActive(declare.Target) && IsActive(declare.Initial):
                Contribute(declare.Initial, ir.Load(AdjointOf(declare.Target)), sweep);
                break;
            case Invoke { Intrinsic.Reverse: { } reverse } kernel when IsActive(kernel.Writes):
                Atom[] matrices = kernel.Operands[..^1];
                ir.Invoke(
                    reverse,
                    [.. matrices.Select(each => each is Storage buffer ? AdjointOf(buffer) : Primal(each))]
                );
                return [kernel with { Operands = [.. matrices, true] }];
            case Allocate allocate when IsActive(allocate.Target):
                // The reverse of each store zeroes its element for the next use. The filler's elements have no store.
                Storage adjoint = AdjointOf(allocate.Target);
                if (allocate.Filler is not null)
                    ir.Invoke(Intrinsics.Clear, adjoint, Primal(allocate.Length));
                return [allocate, allocate with { Target = adjoint, Filler = null }];
        }

        return [instruction];
    }

    private Atom? PrimalIndex(Atom? index) => index is null ? null : Primal(index);

    private void ReverseLet(Let let, Atom seed, Sweep sweep)
    {
        var derivation = new Derivation(sweep.Backward, let, seed, Primal);
        foreach ((Atom operand, AdjointRule? rule) in let.Operands.Zip(let.Op.Adjoints))
        {
            if (!IsActive(operand) || rule is null)
                continue;
            Atom amount = rule(derivation).Atom;
            if (zeroWins && let.Op.Coupling is not (Coupling.Linear or Coupling.Choice))
                amount = UnlessFactorIsZero(amount, seed, PartialOf(let, rule, sweep), sweep.Backward);
            Contribute(operand, amount, sweep);
        }
    }

    // Every rule is linear in its seed.
    private Atom PartialOf(Let let, AdjointRule rule, Sweep sweep) => rule(new(sweep.Backward, let, 1.0, Primal)).Atom;

    private Instruction[] ReverseCompound(Instruction compound, Sweep sweep)
    {
        List<Instruction> inside = compound.Flatten();
        HashSet<Storage> own = [.. inside.OfType<Declare>().Select(declare => declare.Target)];
        bool IsOuter(Storage? storage) => IsActive(storage) && !own.Contains(storage!);

        bool writesOut = inside.Exists(inner => IsOuter(inner.Writes));
        bool addsToTarget = inside.Exists(inner => inner is AddTarget add && IsActive(add.Value));
        if (!writesOut && !addsToTarget)
            return [compound];

        // Adjoints added early would be taken by the reverse sweep of any later store to the same storage.
        int position = positions[compound];
        bool IsWrittenLater(Storage storage) =>
            IsOuter(storage) && lastWrite.GetValueOrDefault(storage, -1) >= position;
        if (sweep.IsFused && !writesOut && !inside.OfType<Load>().Any(load => IsWrittenLater(load.Source)))
            return [compound.MapBodies(Fused)];

        int deferredAt = sweep.DeferredAt ?? position;
        return WithCopies(ToSaveAround(compound, inside, deferredAt), sweep, () => Defer(compound, sweep, deferredAt));
    }

    private Instruction[] Defer(Instruction compound, Sweep sweep, int deferredAt) =>
        compound switch
        {
            Loop loop => DeferLoop(loop, sweep, deferredAt),
            Branch { IsForDerivative: true } branch => Recompute(branch, sweep),
            _ => [DeferBranch((Branch)compound, sweep, deferredAt)],
        };

    private Branch DeferBranch(Branch branch, Sweep sweep, int deferredAt)
    {
        var then = Deferred(branch.Then, new Sweep(deferredAt));
        var otherwise = Deferred(branch.Else, new Sweep(deferredAt));
        sweep.Backward.Append(new Branch(Primal(branch.Condition), then.Backward, otherwise.Backward));
        return branch with { Then = then.Forward, Else = otherwise.Forward };
    }

    private Instruction[] DeferLoop(Loop loop, Sweep sweep, int deferredAt)
    {
        var turn = new Sweep(deferredAt);
        var index = new Temp(IrType.Int, loop.Index.Name);
        owners[loop.Index] = turn;
        turn.Primals[loop.Index] = index;
        (Code forward, Code backward) = Deferred(loop.Body, turn);

        void Descend(Atom end) =>
            sweep.Backward.Append(new Loop(index, Primal(loop.From), Primal(end), null, backward, Descends: true));

        if (loop.Running is null)
        {
            Descend(loop.To);
            return [loop with { Body = forward }];
        }

        // The loop may stop early, so it counts its turns.
        var counter = new Storage(IrType.Int, StorageKind.Cell, "end");
        var readEnd = new Load(new Temp(IrType.Int), counter, null) { Line = loop.Line };
        owners[readEnd.Result] = sweep;
        definitions[readEnd.Result] = readEnd;
        lastWrite[counter] = positions[loop];
        forward.Add(new Store(counter, null, 1, Adds: true) { Line = loop.Line });
        Descend(readEnd.Result);
        return [new Declare(counter, loop.From) { Line = loop.Line }, loop with { Body = forward }, readEnd];
    }

    private void Contribute(Atom value, Atom amount, Sweep sweep)
    {
        if (value is not Temp temp || !IsActive(temp))
            return;

        if (owners[temp] != sweep)
            sweep.Backward.Store(AdjointOf(temp), null, amount, adds: true);
        else if (!sweep.Seeds.TryAdd(temp, amount))
            sweep.Seeds[temp] = sweep.Backward.Add(sweep.Seeds[temp], amount);
    }

    /// <summary>A value's whole adjoint: what its own body gave it, and what inner bodies left in its cell.</summary>
    private Atom? Seed(Temp temp, Sweep sweep)
    {
        if (adjointStorage.TryGetValue(temp, out Storage? cell))
            Contribute(temp, sweep.Backward.Load(cell), sweep);
        return sweep.Seeds.GetValueOrDefault(temp);
    }

    private Storage AdjointOf(Variable variable)
    {
        if (adjointStorage.TryGetValue(variable, out Storage? known))
            return known;

        StorageKind kind = (variable as Storage)?.Kind ?? StorageKind.Cell;
        var adjoint = new Storage(IrType.Real, kind, $"d_{variable.Name ?? "t"}")
        {
            IsPerLane = true,
            IsAdjoint = true,
        };
        if (kind == StorageKind.Cell)
            owners[variable].AdjointCells.Add(new Declare(adjoint, 0.0));
        adjointStorage[variable] = adjoint;
        return adjoint;
    }
}
