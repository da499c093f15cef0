using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Differentiation;

/// <summary>
/// Source-to-source reverse mode. A body is joint if its reverse sweep follows it at once, with its values still in scope:
/// the whole procedure, and each loop or branch in a joint body whose only outflow is the target. Any other body is split:
/// its reverse sweep comes later, and works each value it needs out again or pops it from a tape.
/// </summary>
internal sealed class ReverseMode
{
    private readonly Dictionary<Instruction, int> positions = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Storage, int> lastWrite = [],
        lastAllocation = [];
    private readonly Dictionary<Variable, Sweep> owners = [];
    private readonly Dictionary<Temp, Instruction> definitions = [];
    private readonly Dictionary<Variable, Storage> adjointStorage = [];

    private ReverseMode(Code code)
    {
        foreach (Instruction instruction in code.Flatten())
        {
            int position = positions[instruction] = positions.Count;
            if (instruction.Writes is { } storage)
                lastWrite[storage] = position;
            if (instruction is Allocate allocate)
                lastAllocation[allocate.Target] = position;
            if (instruction.Defines is { } result)
                definitions[result] = instruction;
        }
    }

    /// <summary>The code with its reverse sweep, which adds the target's gradient to <paramref name="thetaAdjoint"/>.</summary>
    public static Code Differentiate(Code code, Storage theta, Storage thetaAdjoint)
    {
        var mode = new ReverseMode(code);
        mode.adjointStorage[theta] = thetaAdjoint;
        return mode.Joint(code);
    }

    private Code Joint(Code body)
    {
        var sweep = new Sweep(splitAt: null);
        Code forward = Reverse(body, sweep);
        return [.. sweep.AdjointCells, .. forward, .. sweep.Backward.Code];
    }

    private (Code Forward, Code Backward) Split(Code body, Sweep sweep)
    {
        Code forward = Reverse(body, sweep);
        return (
            [.. forward, .. Enumerable.Reverse(sweep.Pushes)],
            [.. sweep.Restores, .. sweep.AdjointCells, .. sweep.Backward.Code]
        );
    }

    /// <summary>Writes a body's reverse sweep into <paramref name="sweep"/>, and returns the forward code that goes with it.</summary>
    private Code Reverse(Code body, Sweep sweep)
    {
        foreach (Instruction instruction in body)
        {
            if (instruction is Declare declare)
                owners[declare.Target] = sweep;
            else if (instruction is not Loop && instruction.Defines is { } result)
                owners[result] = sweep;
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
                var derivation = new Derivation(ir, let, seed, Primal);
                for (int i = 0; i < let.Op.Adjoints.Length; i++)
                {
                    if (let.Operands[i].IsActive && let.Op.Adjoints[i] is { } rule)
                        Contribute(let.Operands[i], rule(derivation).Atom, sweep);
                }

                break;
            case Load load when Seed(load.Result, sweep) is { } seed:
                ir.Store(AdjointOf(load.Source), load.Index is null ? null : Primal(load.Index), seed, adds: true);
                break;
            case Store { Target.IsActive: true } store:
                Atom? index = store.Index is null ? null : Primal(store.Index);
                Contribute(store.Value, ir.Load(AdjointOf(store.Target), index), sweep);
                if (!store.Adds)
                    ir.Store(AdjointOf(store.Target), index, 0.0);
                break;
            case Declare { Target.IsActive: true, Initial.IsActive: true } declare:
                Contribute(declare.Initial, ir.Load(AdjointOf(declare.Target)), sweep);
                break;
            case Allocate { Target.IsActive: true } allocate:
                // The stores' reverse sweeps zero the adjoint for its next use, but miss elements that were never stored.
                Storage adjoint = AdjointOf(allocate.Target);
                if (allocate.Filler is not null)
                    ir.Append(
                        new Effect(
                            EffectKind.Computes,
                            "Clear({0}, {1})",
                            [adjoint, Primal(allocate.Length)],
                            Target: adjoint
                        )
                    );
                return [allocate, allocate with { Target = adjoint, Filler = null }];
        }

        return [instruction];
    }

    private Instruction[] ReverseCompound(Instruction compound, Sweep sweep)
    {
        List<Instruction> inside = compound.Flatten();
        HashSet<Storage> own = [.. inside.OfType<Declare>().Select(declare => declare.Target)];
        bool writesOut = inside.Exists(inner => inner.Writes is { IsActive: true } storage && !own.Contains(storage));
        if (!writesOut && !inside.Exists(inner => inner is AddTarget { Value.IsActive: true }))
            return [compound];

        // Adjoints added early would be taken by the reverse sweep of any later store to the same storage.
        int position = positions[compound];
        if (
            sweep.IsJoint
            && !writesOut
            && inside
                .OfType<Load>()
                .All(load =>
                    !load.Source.IsActive
                    || own.Contains(load.Source)
                    || lastWrite.GetValueOrDefault(load.Source, -1) < position
                )
        )
            return [compound.MapBodies(Joint)];

        Sweep Inner() => new(sweep.SplitAt ?? position);
        IrBuilder ir = sweep.Backward;
        if (compound is Branch branch)
        {
            var (then, otherwise) = (Split(branch.Then, Inner()), Split(branch.Else, Inner()));
            ir.Append(new Branch(Primal(branch.Condition), then.Backward, otherwise.Backward));
            return [branch with { Then = then.Forward, Else = otherwise.Forward }];
        }

        var loop = (Loop)compound;
        Sweep turn = owners[loop.Index] = Inner();
        var index = new Temp(IrType.Int, loop.Index.Name);
        turn.Primals[loop.Index] = index;
        (Code forward, Code backward) = Split(loop.Body, turn);
        if (loop.Running is null)
        {
            ir.Append(new Loop(index, Primal(loop.From), Primal(loop.To), null, backward, Descends: true));
            return [loop with { Body = forward }];
        }

        var counter = new Storage(IrType.Int, StorageKind.Cell, "end");
        var readEnd = new Load(new Temp(IrType.Int), counter, null) { Line = loop.Line };
        (owners[readEnd.Result], definitions[readEnd.Result], lastWrite[counter]) = (sweep, readEnd, position);
        ir.Append(new Loop(index, Primal(loop.From), Primal(readEnd.Result), null, backward, Descends: true));
        return
        [
            new Declare(counter, loop.From) { Line = loop.Line },
            loop with
            {
                Body = [.. forward, new Store(counter, null, 1, Adds: true) { Line = loop.Line }],
            },
            readEnd,
        ];
    }

    private void Contribute(Atom value, Atom amount, Sweep sweep)
    {
        if (value is not Temp { IsActive: true } temp)
            return;
        if (owners[temp] != sweep)
            sweep.Backward.Store(AdjointOf(temp), null, amount, adds: true);
        else
            sweep.Seeds[temp] = sweep.Seeds.TryGetValue(temp, out Atom? earlier)
                ? sweep.Backward.Add(earlier, amount)
                : amount;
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
        var adjoint = new Storage(
            IrType.Real,
            (variable as Storage)?.Kind ?? StorageKind.Cell,
            $"d_{variable.Name ?? "t"}"
        )
        {
            IsWide = true,
            IsAdjoint = true,
        };
        if (adjoint.Kind == StorageKind.Cell)
            owners[variable].AdjointCells.Add(new Declare(adjoint, 0.0));
        return adjointStorage[variable] = adjoint;
    }

    /// <summary>A value of the forward sweep, as the reverse sweep can reach it.</summary>
    private Atom Primal(Atom value)
    {
        if (value is not Temp temp || !owners.TryGetValue(temp, out Sweep? sweep) || sweep.IsJoint)
            return value;
        if (sweep.Primals.TryGetValue(temp, out Atom? known))
            return known;
        Instruction definition = definitions[temp];
        var copy = new Temp(temp.Type, temp.Name) { IsWide = temp.IsWide };
        if (!CanRepeat(temp, sweep, 0))
            Taping.Save(temp, copy, definition.Line, sweep.Pushes, sweep.Restores);
        else if (definition is Let let && let.Op == Ops.Gate)
            return sweep.Primals[temp] = Primal(let.Operands[1]);
        else
            sweep.Restores.Add(
                definition.MapOperands(Primal) switch
                {
                    Let again => again with { Result = copy },
                    var again => (Load)again with { Result = copy },
                }
            );
        return sweep.Primals[temp] = copy;
    }

    private bool CanRepeat(Atom value, Sweep sweep, int depth)
    {
        // Past this depth a pop is cheaper, and the search stays short.
        const int Deepest = 7;
        if (value is not Temp temp || owners.GetValueOrDefault(temp) != sweep || sweep.Primals.ContainsKey(temp))
            return true;
        return depth < Deepest
            && definitions[temp] switch
            {
                Let let => (!let.Op.IsCostly || temp.Type == IrType.Int)
                    && let.Operands.All(operand => CanRepeat(operand, sweep, depth + 1)),
                Load load => (load.Source.IsWriteOnce ? lastAllocation : lastWrite).GetValueOrDefault(load.Source, -1)
                    < sweep.SplitAt
                    && (load.Index is null || CanRepeat(load.Index, sweep, depth + 1)),
                _ => false,
            };
    }

    /// <summary>The reverse sweep of one body.</summary>
    /// <param name="splitAt">For a split body, the position of the outermost split construct around it.</param>
    private sealed class Sweep(int? splitAt)
    {
        public int? SplitAt { get; } = splitAt;

        public bool IsJoint => SplitAt is null;

        public IrBuilder Backward { get; } = new();

        public Code AdjointCells { get; } = [];

        public Code Pushes { get; } = [];

        public Code Restores { get; } = [];

        public Dictionary<Temp, Atom> Seeds { get; } = [];

        public Dictionary<Temp, Atom> Primals { get; } = [];
    }
}
