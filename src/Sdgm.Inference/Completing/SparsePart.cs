using Sdgm.Inference.Algebra;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Completing;

/// <summary>Measures the locals' curvature on a pattern, with a colour in each lane, and factorises it.</summary>
/// <param name="curvature">What is measured.</param>
/// <param name="scheme">The pattern and its colours.</param>
/// <param name="sds">Roughly each position's sd given all the others.</param>
/// <param name="random">For the signs of the steps.</param>
internal sealed class SparsePart(PointCurvature curvature, FactorScheme scheme, double[] sds, RandomSource random)
{
    // In sds. It is short, since a pivot may be the small difference of large entries.
    private const double Step = 1e-5;

    // A coordinate with less curvature than this, in its own sds, has its sd grow only tenfold.
    private const double MinCurvature = 0.01;

    private readonly SparsePattern pattern = scheme.Pattern;

    // Their signs are random, so that links which the graph lacks cancel.
    private readonly double[] steps = Loops.Numbers(sds.Length, j =>
        Math.CopySign(Step * sds[j], random.NextDouble() - 0.5)
    );

    /// <summary>Null if some step had no finite gradient.</summary>
    public TriangularFactor? Measure(StiffPart? leftOut)
    {
        var measured = new SparseSymmetric(pattern);
        var falls = new LaneArray(pattern.Dimension);
        for (int first = 0; first < scheme.Colours; first += Lanes.Count)
        {
            StepColours(first, falls.Numbers);
            curvature.Falls(pattern.Order, falls, pattern.Order, falls);
            leftOut?.RemoveFrom(falls);
            Record(first, falls.Numbers, measured);
        }

        if (!Array.TrueForAll(measured.Diagonal, double.IsFinite) || !Array.TrueForAll(measured.Local, double.IsFinite))
            return null;
        for (int j = 0; j < sds.Length; j++)
            measured.Diagonal[j] = Math.Max(Math.Abs(measured.Diagonal[j]), MinShare(leftOut) / (sds[j] * sds[j]));
        return new(measured.Factorise());
    }

    // The sds were those of the whole curvature, of which a stiff part may be nearly all.
    private static double MinShare(StiffPart? leftOut) => MinCurvature * Math.Min(1, leftOut?.Rest ?? 1);

    private static bool IsLane(int lane) => lane is >= 0 and < Lanes.Count;

    private void StepColours(int first, Span<double> numbers)
    {
        numbers.Clear();
        for (int j = 0; j < steps.Length; j++)
        {
            int lane = scheme.ColourOf[j] - first;
            if (IsLane(lane))
                numbers[j * Lanes.Count + lane] = steps[j];
        }
    }

    private void Record(int first, ReadOnlySpan<double> falls, SparseSymmetric measured)
    {
        int[] colourOf = scheme.ColourOf;
        for (int j = 0; j < steps.Length; j++)
        {
            ReadOnlySpan<double> own = falls.Slice(j * Lanes.Count, Lanes.Count);
            if (IsLane(colourOf[j] - first))
                measured.Diagonal[j] = own[colourOf[j] - first] / steps[j];
            foreach (int entry in scheme.Links[j])
            {
                int row = pattern.Rows[entry];
                if (IsLane(colourOf[row] - first))
                    measured.Local[entry] = own[colourOf[row] - first] / steps[row];
            }
        }
    }
}
