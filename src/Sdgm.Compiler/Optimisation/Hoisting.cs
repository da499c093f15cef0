using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>
/// Moves out of each loop what is the same on every turn, whole inner loops with their storage included:
/// a factorisation inside a vectorised density runs once. Nothing moves to where it could fail and would not have.
/// </summary>
internal sealed class Hoisting
{
    private readonly Loop loop;
    private readonly Footprint[] footprints;
    private readonly bool[] stays;
    private readonly HashSet<Atom> varying;
    private readonly Code hoisted = [];
    private readonly Code kept = [];
    private readonly Dictionary<Atom, Atom> reciprocals = [];
    private Atom? turns;

    private Hoisting(Loop loop, bool isControlDependent)
    {
        this.loop = loop;
        footprints = [.. loop.Body.Select(instruction => new Footprint(instruction, isControlDependent))];
        stays = new bool[footprints.Length];

        IEnumerable<Storage> own = loop.Body.OfType<Declare>().Select(declare => declare.Target);
        varying = [loop.Index, .. footprints.SelectMany(footprint => footprint.Writes).Except(own)];
    }

    public static Code Apply(Code code, bool isControlDependent = false)
    {
        Code result = [];
        foreach (Instruction original in code)
        {
            bool isInsideDependent = isControlDependent || original.ReadsDependent;
            Instruction instruction = original.MapBodies(body => Apply(body, isInsideDependent));
            result.AddRange(instruction is Loop loop ? new Hoisting(loop, isInsideDependent).Split() : [instruction]);
        }

        return result;
    }

    /// <summary>Whether it may as well run when the loop has no turns.</summary>
    private static bool IsHarmless(Instruction instruction) =>
        instruction is Let { Result.IsPerLane: false, Op: { IsCostly: false, CollapsesLanes: false } } let
        && let.Op != Ops.Remainder;

    private Code Split()
    {
        int known;
        do
        {
            known = varying.Count;
            MarkWhatStays();
        } while (known != varying.Count);

        for (int i = 0; i < stays.Length; i++)
            Place(loop.Body[i], stays[i]);

        Code both = [.. hoisted, loop with { Body = kept }];
        bool mustRun = loop is { From: Constant from, To: Constant to } && from.Value < to.Value;
        if (mustRun || hoisted.TrueForAll(IsHarmless))
            return both;

        // What was hoisted must still not run, nor be differentiated, if the loop has no turns.
        Code guarded = [];
        Temp hasTurns = guarded.AddLet(loop.Line, Ops.Less, loop.From, loop.To);
        guarded.Add(new Branch(hasTurns, both, []) { Line = loop.Line });
        return guarded;
    }

    private void MarkWhatStays()
    {
        HashSet<Atom> readInLoop = [];
        bool followsRejection = false;
        bool followsGuard = false;
        for (int i = 0; i < stays.Length; i++)
        {
            Footprint footprint = footprints[i];
            bool varies =
                footprint.HasEffect || footprint.Reads.Overlaps(varying) || footprint.Writes.Any(varying.Contains);
            bool overtakesRead = footprint.Writes.Any(readInLoop.Contains);
            bool overtakesRejection = followsRejection && footprint.MayFailForSomeDraws;
            bool overtakesGuard = followsGuard && footprint.ReliesOnChecks;
            stays[i] |= varies || overtakesRead || overtakesRejection || overtakesGuard;
            if (!stays[i])
                continue;

            readInLoop.UnionWith(footprint.Reads);
            varying.UnionWith(footprint.Writes);
            if (loop.Body[i].Defines is { } result)
                varying.Add(result);

            // What uses an index that varies stays anyway. A fixed index, checked against a size that varies, would
            // not.
            followsGuard |= loop.Body[i] is Check check && !check.Guards.All(varying.Contains);
            followsRejection |= footprint.MayReject;
        }
    }

    private void Place(Instruction instruction, bool mustStay)
    {
        if (instruction is AddTarget add && !varying.Contains(add.Value) && loop.Running is null)
        {
            turns ??= CountTurns();
            hoisted.Add(add with { Value = Hoist(Ops.Multiply, turns, add.Value) });
        }
        else if (!mustStay)
        {
            hoisted.Add(instruction);
        }
        else if (
            instruction is Let { Result.IsPerLane: true, Operands: [var dividend, var divisor] } let
            && let.Op == Ops.Divide
            && !varying.Contains(divisor)
        )
        {
            kept.Add(let with { Op = Ops.Multiply, Operands = [dividend, Reciprocal(divisor)] });
        }
        else
        {
            kept.Add(instruction);
        }
    }

    // In reals, because the difference of two ints can wrap round.
    private Temp CountTurns()
    {
        Temp end = Hoist(Ops.ToReal, loop.To);
        return loop.From.Is(0) ? end : Hoist(Ops.Subtract, end, Hoist(Ops.ToReal, loop.From));
    }

    private Atom Reciprocal(Atom value)
    {
        if (value is Constant constant)
            return 1 / constant.Value;
        if (!reciprocals.ContainsKey(value))
            reciprocals.Add(value, Hoist(Ops.Divide, 1.0, value));
        return reciprocals[value];
    }

    private Temp Hoist(Op op, params Atom[] operands) => hoisted.AddLet(loop.Line, op, operands);
}
