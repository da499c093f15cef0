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
    public void Whiten()
    {
        Span<double> shift = step.Location;
        ReadOnlySpan<double> local = map.LocalWeights,
            scales = map.Scales(room);
        ReadOnlySpan<int> starts = pattern.ColumnStarts,
            rows = pattern.Rows;
        for (int j = 0; j < shift.Length; j++)
            shift[j] *= scales[j];
        for (int j = 0; j < shift.Length && rows.Length > 0; j++)
        {
            for (int entry = starts[j]; entry < starts[j + 1]; entry++)
                shift[rows[entry]] -= local[entry] * shift[j];
        }

        Array.Clear(globalShifts);
        crew.Share(pattern.Cuts.Length - 1, GatherIntoGlobals);
        Dense.AddMultiple(1, globalShifts, shift[pattern.Locals..]);
    }

    /// <summary>Turns a shift of the noise into the changes of parameters that have the same effect.</summary>
    public void Unwhiten()
    {
        Span<double> shift = step.Location;
        shift[pattern.Locals..].CopyTo(globalShifts);
        crew.Share(pattern.Cuts.Length - 1, SpreadFromGlobals);
        ReadOnlySpan<double> local = map.LocalWeights,
            scales = map.Scales(room);
        ReadOnlySpan<int> starts = pattern.ColumnStarts,
            rows = pattern.Rows;
        for (int j = shift.Length - 1; j >= 0 && rows.Length > 0; j--)
        {
            for (int entry = starts[j]; entry < starts[j + 1]; entry++)
                shift[j] -= local[entry] * shift[rows[entry]];
        }

        for (int j = 0; j < shift.Length; j++)
            shift[j] *= scales[j];
    }

    private void GatherIntoGlobals(int firstStretch, int stretches)
    {
        Span<double> sums = stackalloc double[pattern.Globals];
        (int[] cuts, int[] starts, int width) = (pattern.Cuts, pattern.ColumnStarts, map.Conditioning);
        for (int cut = firstStretch; cut < firstStretch + stretches; cut++)
        {
            int from = cuts[cut],
                to = cuts[cut + 1];
            Dense.AddRows(
                -1,
                map.GlobalWeights[pattern.GlobalStart(from)..],
                step.Location[from..to],
                sums[^pattern.GlobalsAfter(from)..]
            );
            if (width == 0)
                continue;
            Dense.AddRows(1, map.ScaleSlopes[(from * width)..], step.LogScale[from..to], sums[^width..]);
            Dense.AddRows(
                1,
                map.WeightSlopes[(starts[from] * width)..],
                step.LocalWeights[starts[from]..starts[to]],
                sums[^width..]
            );
        }

        // A sum of two terms is the same in either order, so the result does not depend on who ends first.
        lock (adding)
            Dense.AddMultiple(1, sums, globalShifts);
    }

    private void SpreadFromGlobals(int firstStretch, int stretches)
    {
        ReadOnlySpan<double> shifts = globalShifts;
        (int[] cuts, int[] starts, int width) = (pattern.Cuts, pattern.ColumnStarts, map.Conditioning);
        for (int cut = firstStretch; cut < firstStretch + stretches; cut++)
        {
            int from = cuts[cut],
                to = cuts[cut + 1];
            Dense.AddProducts(
                -1,
                map.GlobalWeights[pattern.GlobalStart(from)..],
                shifts[^pattern.GlobalsAfter(from)..],
                step.Location[from..to]
            );
            if (width == 0)
                continue;
            Dense.AddProducts(1, map.ScaleSlopes[(from * width)..], shifts[^width..], step.LogScale[from..to]);
            Dense.AddProducts(
                1,
                map.WeightSlopes[(starts[from] * width)..],
                shifts[^width..],
                step.LocalWeights[starts[from]..starts[to]]
            );
        }
    }
}
