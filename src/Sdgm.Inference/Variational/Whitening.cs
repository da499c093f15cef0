using Sdgm.Inference.Transports;
using Sdgm.Runtime.Threads;
using Sdgm.Structure;

namespace Sdgm.Inference.Variational;

/// <summary>
/// Lets the location be stepped as a shift of the noise. A shift of a global's noise also moves the scales
/// and weights that depend on it, so a variance and the sd of its effects travel together.
/// </summary>
/// <param name="map">The present parameters.</param>
/// <param name="step">Holds the gradient before a step, and the change after it.</param>
/// <param name="workers">Share the globals' terms. Those between locals are a recursion, which cannot be.</param>
internal sealed class Whitening(MapParameters map, MapParameters step, Workers<Approximation> workers)
{
    private readonly SparsePattern pattern = map.Pattern;
    private readonly LaneArray scaleBuffer = map.Buffer();
    private readonly double[] globalShifts = new double[map.Pattern.Globals];
    private readonly Lock adding = new();

    /// <summary>Turns the location's gradient into that for a shift of the noise.</summary>
    public void Whiten()
    {
        Span<double> shift = step.Location;
        ReadOnlySpan<double> scales = map.Scales(scaleBuffer);
        ReadOnlySpan<double> weights = map.LocalWeights;
        ReadOnlySpan<int> starts = pattern.ColumnStarts;
        ReadOnlySpan<int> rows = pattern.Rows;
        for (int j = 0; j < shift.Length; j++)
            shift[j] *= scales[j];
        for (int j = 0; j < shift.Length && rows.Length > 0; j++)
        {
            for (int entry = starts[j]; entry < starts[j + 1]; entry++)
                shift[rows[entry]] -= weights[entry] * shift[j];
        }

        Array.Clear(globalShifts);
        workers.Share(pattern.Cuts.Length - 1, GatherIntoGlobals);
        Dense.AddMultiple(1, globalShifts, shift[pattern.Locals..]);
    }

    /// <summary>Turns a shift of the noise into the changes of parameters that have the same effect.</summary>
    public void Unwhiten()
    {
        Span<double> shift = step.Location;
        shift[pattern.Locals..].CopyTo(globalShifts);
        workers.Share(pattern.Cuts.Length - 1, ScatterFromGlobals);

        ReadOnlySpan<double> scales = map.Scales(scaleBuffer);
        ReadOnlySpan<double> weights = map.LocalWeights;
        ReadOnlySpan<int> starts = pattern.ColumnStarts;
        ReadOnlySpan<int> rows = pattern.Rows;
        for (int j = shift.Length - 1; j >= 0 && rows.Length > 0; j--)
        {
            for (int entry = starts[j]; entry < starts[j + 1]; entry++)
                shift[j] -= weights[entry] * shift[rows[entry]];
        }

        for (int j = 0; j < shift.Length; j++)
            shift[j] *= scales[j];
    }

    private void GatherIntoGlobals(int firstStretch, int stretches)
    {
        Span<double> sums = stackalloc double[pattern.Globals];
        int conditioning = map.Conditioning;
        Span<double> conditioningSums = sums[^conditioning..];
        for (int cut = firstStretch; cut < firstStretch + stretches; cut++)
        {
            int from = pattern.Cuts[cut];
            int to = pattern.Cuts[cut + 1];
            Span<double> laterSums = sums[^pattern.GlobalsAfter(from)..];
            Dense.AddRows(-1, map.GlobalWeights[pattern.GlobalStart(from)..], step.Location[from..to], laterSums);
            if (conditioning == 0)
                continue;

            int firstEntry = pattern.ColumnStarts[from];
            Span<double> ofWeights = step.LocalWeights[firstEntry..pattern.ColumnStarts[to]];
            Dense.AddRows(1, map.ScaleSlopes[(from * conditioning)..], step.LogScale[from..to], conditioningSums);
            Dense.AddRows(1, map.WeightSlopes[(firstEntry * conditioning)..], ofWeights, conditioningSums);
        }

        // A sum of two terms is the same in either order, so the result does not depend on who ends first.
        lock (adding)
            Dense.AddMultiple(1, sums, globalShifts);
    }

    private void ScatterFromGlobals(int firstStretch, int stretches)
    {
        ReadOnlySpan<double> shifts = globalShifts;
        int conditioning = map.Conditioning;
        ReadOnlySpan<double> conditioningShifts = shifts[^conditioning..];
        for (int cut = firstStretch; cut < firstStretch + stretches; cut++)
        {
            int from = pattern.Cuts[cut];
            int to = pattern.Cuts[cut + 1];
            ReadOnlySpan<double> laterShifts = shifts[^pattern.GlobalsAfter(from)..];
            Dense.AddProducts(-1, map.GlobalWeights[pattern.GlobalStart(from)..], laterShifts, step.Location[from..to]);
            if (conditioning == 0)
                continue;

            int firstEntry = pattern.ColumnStarts[from];
            Span<double> ofWeights = step.LocalWeights[firstEntry..pattern.ColumnStarts[to]];
            Dense.AddProducts(1, map.ScaleSlopes[(from * conditioning)..], conditioningShifts, step.LogScale[from..to]);
            Dense.AddProducts(1, map.WeightSlopes[(firstEntry * conditioning)..], conditioningShifts, ofWeights);
        }
    }
}
