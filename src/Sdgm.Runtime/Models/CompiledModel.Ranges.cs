using System.Runtime.CompilerServices;
using Sdgm.Runtime.Numerics;

namespace Sdgm.Runtime.Models;

/// <summary>Does each unit of some work once, and gives it an instance that nothing else is using.</summary>
internal delegate void InstanceRunner(int units, Action<int, CompiledModel> work);

// A density is the sum of its loops over rows and of the rest. An evaluation of one range of rows includes the rest,
// so the rest is also evaluated alone, and taken off all ranges but the first.
internal abstract unsafe partial class CompiledModel
{
    private RowRange range = RowRange.All;

    // The ranges in order, and then the rest. Empty unless the model is cut.
    private Part[] parts = [];
    private InstanceRunner? runner;

    /// <summary>From now on, evaluations are made of so many ranges. The result depends on nothing else.</summary>
    public void CutIntoRanges(int count, InstanceRunner run)
    {
        runner = run;
        parts =
        [
            .. Loops.Items(count, share => new Part(new(share, share + 1, count), Dimension)),
            new(RowRange.None, Dimension),
        ];
    }

    public void JoinRanges()
    {
        runner = null;
        parts = [];
    }

    /// <summary>The operations that every range repeats.</summary>
    public long TraceRest()
    {
        range = RowRange.None;
        try
        {
            return TraceDependencies().Operations;
        }
        finally
        {
            range = RowRange.All;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected int StartOfRange(int from, int to) => range.Start == 0 ? from : range.TurnAt(range.Start, from, to);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected int EndOfRange(int from, int to) => range.End == range.Shares ? to : range.TurnAt(range.End, from, to);

    private Lanes EvaluateInRanges(LaneArray point, LaneArray gradient, Wanted wanted)
    {
        runner!(parts.Length, (unit, instance) => instance.EvaluatePart(parts[unit], point, wanted));

        // The whole knows whether an earlier row had rejected the draw that met the fault.
        if (Array.Exists(parts, part => part.HasFault))
            return EvaluateRows(point, gradient, wanted);

        lastFailure = Array.FindLast(parts, part => part.Failure is not null)?.Failure ?? lastFailure;
        if (wanted != Wanted.Value)
            SumGradients(gradient.Span);

        Lanes rest = parts[^1].Value;
        Lanes sum = parts[0].Value;
        foreach (Part part in parts.AsSpan(1..^1))
            sum += LaneMath.Select(LaneMath.IsFinite(rest), part.Value - rest, part.Value);
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumGradients(Span<Lanes> sum)
    {
        ReadOnlySpan<Lanes> rest = parts[^1].Gradient.Span;
        parts[0].Gradient.Span.CopyTo(sum);
        foreach (Part part in parts.AsSpan(1..^1))
        {
            ReadOnlySpan<Lanes> own = part.Gradient.Span;
            for (int i = 0; i < sum.Length; i++)
                sum[i] += own[i] - rest[i];
        }
    }

    private void EvaluatePart(Part part, LaneArray point, Wanted wanted)
    {
        FailedCheck? earlier = lastFailure;
        lastFailure = null;
        range = part.Range;
        try
        {
            part.Value = EvaluateRows(point, part.Gradient, wanted);
            part.Failure = lastFailure;
            part.HasFault = false;
        }
        catch (ModelException)
        {
            part.HasFault = true;
        }
        finally
        {
            range = RowRange.All;
            lastFailure = earlier;
        }
    }

    /// <summary>Of each loop's turns, cut into so many equal shares, those from the start up to the end.</summary>
    private readonly record struct RowRange(int Start, int End, int Shares)
    {
        public static RowRange All => new(0, 1, 1);

        public static RowRange None => new(0, 0, 1);

        public int TurnAt(int share, int from, int to) => (int)(from + Math.Max((long)to - from, 0) * share / Shares);
    }

    private sealed class Part(RowRange range, int dimension)
    {
        public RowRange Range { get; } = range;

        public LaneArray Gradient { get; } = new(dimension);

        public Lanes Value { get; set; }

        public FailedCheck? Failure { get; set; }

        public bool HasFault { get; set; }
    }
}
