using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>
/// Moves out of each loop what is the same on every turn, whole inner loops with their storage included:
/// a factorisation inside a vectorised density runs once.
/// </summary>
internal sealed class Hoisting
{
    private readonly Loop loop;
    private readonly Footprint[] footprints;
    private readonly HashSet<Atom> varying;
    private readonly Code hoisted = [],
        kept = [];
    private readonly Dictionary<Atom, Atom> reciprocals = [];
    private Atom? turns;

    private Hoisting(Loop loop)
    {
        this.loop = loop;
        footprints = [.. loop.Body.Select(instruction => new Footprint(instruction))];
        HashSet<Storage> own = [.. loop.Body.OfType<Declare>().Select(declare => declare.Target)];
        varying =
        [
            loop.Index,
            .. footprints.SelectMany(footprint => footprint.Writes).Where(storage => !own.Contains(storage)),
        ];
    }

    public static Code Apply(Code code) =>
        new(
            code.Select(instruction => instruction.MapBodies(Apply))
                .SelectMany(instruction => instruction is Loop loop ? new Hoisting(loop).Split() : [instruction])
        );

    private Code Split()
    {
        bool[] stays = FindWhatStays();
        for (int i = 0; i < stays.Length; i++)
        {
            Instruction instruction = loop.Body[i];
            if (instruction is AddTarget add && !varying.Contains(add.Value) && loop.Running is null)
                hoisted.Add(
                    add with
                    {
                        Value = Emit(
                            Ops.Multiply,
                            turns ??= Emit(
                                Ops.ToReal,
                                loop.From.Is(0) ? loop.To : Emit(Ops.Subtract, loop.To, loop.From)
                            ),
                            add.Value
                        ),
                    }
                );
            else if (!stays[i])
                hoisted.Add(instruction);
            else if (
                instruction is Let { Result.IsWide: true, Operands: [var top, var bottom] } let
                && let.Op == Ops.Divide
                && !varying.Contains(bottom)
            )
                kept.Add(let with { Op = Ops.Multiply, Operands = [top, Reciprocal(bottom)] });
            else
                kept.Add(instruction);
        }

        Loop rest = loop with { Body = kept };
        bool mustRun = loop is { From: Constant from, To: Constant to } && from.Value < to.Value;
        if (mustRun || hoisted.TrueForAll(IsHarmless))
            return [.. hoisted, rest];

        // What was hoisted must still not run, nor be differentiated, if the loop has no turns.
        var hasTurns = new Temp(IrType.Bool) { IsDependent = Variation.ReadsDependent(loop with { Running = null }) };
        return
        [
            new Let(hasTurns, Ops.Less, [loop.From, loop.To]) { Line = loop.Line },
            new Branch(hasTurns, [.. hoisted, rest], []) { Line = loop.Line },
        ];
    }

    private static bool IsHarmless(Instruction instruction) =>
        instruction is Let { Result.IsWide: false, Op.IsCostly: false } let
        && let.Op != Ops.Remainder
        && let.Op.Coupling != Coupling.Steer;

    private bool[] FindWhatStays()
    {
        bool[] stays = new bool[footprints.Length];
        for (int known = -1; known != varying.Count; )
        {
            known = varying.Count;
            HashSet<Atom> readInLoop = [];
            for (int i = 0; i < stays.Length; i++)
            {
                Footprint footprint = footprints[i];

                // A write cannot move ahead of a read that stays.
                stays[i] |=
                    footprint.Acts
                    || footprint.Reads.Overlaps(varying)
                    || footprint.Writes.Any(storage => varying.Contains(storage) || readInLoop.Contains(storage));
                if (!stays[i])
                    continue;
                readInLoop.UnionWith(footprint.Reads);
                varying.UnionWith(footprint.Writes);
                if (loop.Body[i].Defines is { } result)
                    varying.Add(result);
            }
        }

        return stays;
    }

    private Atom Reciprocal(Atom value)
    {
        if (value is Constant constant)
            return 1 / constant.Value;
        if (!reciprocals.TryGetValue(value, out Atom? result))
            reciprocals[value] = result = Emit(Ops.Divide, 1.0, value);
        return result;
    }

    private Temp Emit(Op op, params Atom[] operands)
    {
        var let = new Let(new Temp(op.Result ?? operands[^1].Type), op, operands) { Line = loop.Line };
        (let.Result.IsWide, let.Result.IsDependent) = (
            operands.Any(operand => operand.IsWide),
            Variation.ReadsDependent(let)
        );
        hoisted.Add(let);
        return let.Result;
    }

    /// <summary>What an instruction, with all inside it, touches outside itself.</summary>
    private sealed class Footprint
    {
        public Footprint(Instruction instruction)
        {
            List<Instruction> all = instruction.Flatten();
            Reads = [.. all.SelectMany(inner => inner.Uses)];
            Writes = [.. all.Select(inner => inner.Writes).OfType<Storage>()];
            Writes.ExceptWith(all.Skip(1).OfType<Declare>().Select(declare => declare.Target));
            Acts = all.Exists(inner =>
                inner is AddTarget or Effect { Kind: not EffectKind.Computes } or Check { Format: null }
            );
        }

        public HashSet<Atom> Reads { get; }

        public HashSet<Storage> Writes { get; }

        public bool Acts { get; }
    }
}
