using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>
/// Lets the location be stepped as a shift of the noise. A shift of a global's noise also moves the scales
/// and weights that depend on it, so a variance and the spread of its effects travel together.
/// </summary>
/// <param name="map">The present parameters.</param>
/// <param name="step">Holds the gradient before a step, and the change after it.</param>
/// <param name="crew">Shares the globals' terms. Those between locals are a recursion, and stay with the lead.</param>
internal sealed class Whitening(MapParameters map, MapParameters step, Crew<ElboGradient> crew)
{
    private readonly SparsePattern pattern = map.Pattern;
    private readonly LaneArray room = map.Room();
    private readonly double[] globalShifts = new double[map.Pattern.Globals];
    private readonly Lock adding = new();

    /// <summary>Turns the location's gradient into that for a shift of the noise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Whiten()
    {
        Span<double> shift = step.Location;
        ReadOnlySpan<double> local = map.LocalWeights, scales = map.Scales(room);
        ReadOnlySpan<int> starts = pattern.ColumnStarts, rows = pattern.Rows;
        for (int j = 0; j < shift.Length; j++) shift[j] *= scales[j];
        for (int j = 0; j < shift.Length && rows.Length > 0; j++)
        {
            for (int entry = starts[j]; entry < starts[j + 1]; entry++) shift[rows[entry]] -= local[entry] * shift[j];
        }

        Array.Clear(globalShifts);
        crew.Share(shift.Length, GatherIntoGlobals);
        LaneAlgebra.AddMultiple(1, globalShifts, shift[pattern.Locals..]);
    }

    /// <summary>Turns a shift of the noise into the changes of parameters that have the same effect.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Unwhiten()
    {
        Span<double> shift = step.Location;
        shift[pattern.Locals..].CopyTo(globalShifts);
        crew.Share(shift.Length, SpreadFromGlobals);
        ReadOnlySpan<double> local = map.LocalWeights, scales = map.Scales(room);
        ReadOnlySpan<int> starts = pattern.ColumnStarts, rows = pattern.Rows;
        for (int j = shift.Length - 1; j >= 0 && rows.Length > 0; j--)
        {
            for (int entry = starts[j]; entry < starts[j + 1]; entry++) shift[j] -= local[entry] * shift[rows[entry]];
        }

        for (int j = 0; j < shift.Length; j++) shift[j] *= scales[j];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void GatherIntoGlobals(int start, int length)
    {
        Span<double> sums = stackalloc double[pattern.Globals];
        ReadOnlySpan<double> shift = step.Location, global = map.GlobalWeights, byLogScale = step.LogScale, byLocal = step.LocalWeights;
        ReadOnlySpan<double> scaleSlopes = map.ScaleSlopes, weightSlopes = map.WeightSlopes;
        ReadOnlySpan<int> starts = pattern.ColumnStarts;
        int width = map.Conditioning;
        for (int j = start; j < start + length; j++)
        {
            int after = pattern.GlobalsAfter(j);
            LaneAlgebra.AddMultiple(-shift[j], global.Slice(pattern.GlobalStart(j), after), sums[^after..]);
            LaneAlgebra.AddMultiple(byLogScale[j], scaleSlopes.Slice(j * width, width), sums[^width..]);
            for (int entry = starts[j]; entry < starts[j + 1]; entry++) LaneAlgebra.AddMultiple(byLocal[entry], weightSlopes.Slice(entry * width, width), sums[^width..]);
        }

        // A sum of two terms is the same in either order, so the result does not depend on who ends first.
        lock (adding) LaneAlgebra.AddMultiple(1, sums, globalShifts);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SpreadFromGlobals(int start, int length)
    {
        Span<double> shift = step.Location, logScale = step.LogScale, localStep = step.LocalWeights;
        ReadOnlySpan<double> ofGlobals = globalShifts, global = map.GlobalWeights, scaleSlopes = map.ScaleSlopes, weightSlopes = map.WeightSlopes;
        ReadOnlySpan<int> starts = pattern.ColumnStarts;
        int width = map.Conditioning;
        for (int j = start; j < start + length; j++)
        {
            int after = pattern.GlobalsAfter(j);
            shift[j] -= LaneAlgebra.Dot(global.Slice(pattern.GlobalStart(j), after), ofGlobals[^after..]);
            logScale[j] += LaneAlgebra.Dot(scaleSlopes.Slice(j * width, width), ofGlobals[^width..]);
            for (int entry = starts[j]; entry < starts[j + 1]; entry++) localStep[entry] += LaneAlgebra.Dot(weightSlopes.Slice(entry * width, width), ofGlobals[^width..]);
        }
    }
}
