using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Differentiation;

// How a deferred reverse sweep reaches the values of the forward one.
internal sealed partial class ReverseMode
{
    // Past this depth a pop is cheaper, and the search stays short.
    private const int DeepestRepetition = 7;

    /// <summary>A value of the forward sweep, as the reverse sweep can reach it.</summary>
    private Atom Primal(Atom value)
    {
        if (value is not Temp temp || !owners.TryGetValue(temp, out Sweep? sweep) || sweep.IsFused)
            return value;
        if (!sweep.Primals.ContainsKey(temp))
            sweep.Primals.Add(temp, Restore(temp, sweep));
        return sweep.Primals[temp];
    }

    private Atom Restore(Temp value, Sweep sweep)
    {
        Instruction definition = definitions[value];
        var copy = new Temp(value.Type, value.Name) { IsPerLane = value.IsPerLane };
        if (!CanRepeat(value, sweep, depth: 0))
        {
            sweep.Pushes.Add(new Invoke(Intrinsics.Push, [value]) { Line = definition.Line });
            sweep.Restores.Add(new Invoke(Intrinsics.Pop, [], copy) { Line = definition.Line });
            return copy;
        }

        if (definition is Let let && let.Op == Ops.MaskAdjoint)
            return Primal(let.Operands[1]);

        Instruction again = definition.MapOperands(Primal);
        sweep.Restores.Add(again.WithResult(copy));
        return copy;
    }

    private bool CanRepeat(Atom? value, Sweep sweep, int depth)
    {
        bool isAtHand =
            value is not Temp own || owners.GetValueOrDefault(own) != sweep || sweep.Primals.ContainsKey(own);
        if (isAtHand)
            return true;
        if (depth >= DeepestRepetition)
            return false;

        switch (definitions[(Temp)value!])
        {
            case Let let:
                bool isCheap = !let.Op.IsCostly || let.Result.Type == IrType.Int;
                return isCheap && let.Operands.All(operand => CanRepeat(operand, sweep, depth + 1));
            case Load load:
                return IsUnchanged(load.Source, sweep.DeferredAt!.Value) && CanRepeat(load.Index, sweep, depth + 1);
            default:
                return false;
        }
    }

    /// <summary>Whether the reverse sweep finds storage as the forward one did, from some position on.</summary>
    private bool IsUnchanged(Storage storage, int position)
    {
        Dictionary<Storage, int> lastChange = storage.IsWriteOnce ? lastAllocation : lastWrite;
        return heldStill.Contains(storage) || lastChange.GetValueOrDefault(storage, -1) < position;
    }
}
