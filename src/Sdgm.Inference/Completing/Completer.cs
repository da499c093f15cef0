using Sdgm.Inference.Algebra;
using Sdgm.Runtime;

namespace Sdgm.Inference.Completing;

/// <summary>What a completion may cost.</summary>
/// <param name="Schemes">The patterns of its factor.</param>
/// <param name="MaxRank">How many directions it may scale.</param>
/// <param name="LanczosSteps">Of one search for such directions.</param>
internal sealed record CompletionOptions(FactorSchemes Schemes, int MaxRank, int LanczosSteps);

/// <summary>
/// Finds a completion under which the locals' curvature at a point is nearly the identity. It factorises the sparse
/// part, scales the directions that are still far off, and turns to a fuller factor if there are too many.
/// </summary>
internal sealed class Completer(CompletionOptions options, RandomSource random, CancellationToken cancellation)
{
    // Of a log curvature. One that is further off than this would have an sd that is wrong by a quarter.
    private const double LargeError = 0.55;

    // A smaller error is mended only in a few directions that stand apart from the rest, as totals do.
    private const double SmallError = 0.2;
    private const double MaxCountApart = 2.5;
    private const int MaxSmallErrors = 8;

    // Each search goes on from where the last fell short.
    private const int MaxSearches = 8;

    // One search widens a direction by at most the root of the inverse of this. Less is lost in the differences' noise.
    private const double MinCurvature = 1e-6;

    // A direction is narrowed while the density falls this many times faster along it than a normal's would.
    private const double MaxSecantCurvature = 2;
    private const int MaxNarrowings = 6;
    private const double MinNarrowing = 0.1;

    /// <summary>Which pattern it has come to. A later point starts from the same.</summary>
    public int Level { get; private set; }

    /// <summary>
    /// Null if the curvature could not be measured. The sds are conditional, and in the model's order.
    /// </summary>
    public Completion? Complete(PointCurvature curvature, double[] sds)
    {
        while (true)
        {
            FactorScheme scheme = options.Schemes[Level]!;
            if (Factor(curvature, scheme, sds) is not { } factor)
                return null;
            if (ScaleDirections(curvature, new(factor, [])) is { } completion)
                return completion;
            Level++;
        }
    }

    private static double Error(RitzPair pair) => Math.Abs(Math.Log(Math.Max(Math.Abs(pair.Value), MinCurvature)));

    /// <summary>Those with large errors, worst first. A clearly negative curvature gives no scale.</summary>
    private static List<RitzPair> FarOff(List<RitzPair> spectrum) =>
        [.. spectrum.Where(pair => pair.Value > -MinCurvature && Error(pair) > LargeError).OrderByDescending(Error)];

    private static IEnumerable<RitzPair> Apart(List<RitzPair> spectrum) =>
        spectrum
            .Where(pair =>
                pair.Value > 0 && pair.Count < MaxCountApart && Error(pair) is > SmallError and <= LargeError
            )
            .OrderByDescending(Error)
            .Take(MaxSmallErrors);

    /// <summary>A curved or bounded ridge is flat at a point, yet not long.</summary>
    private static void Narrow(PointCurvature curvature, Completion completion, double[][] directions, double[] gains)
    {
        for (int first = 0; first < gains.Length; first += Lanes.Count)
        {
            int count = Math.Min(Lanes.Count, gains.Length - first);
            bool hasNarrowed = true;
            for (int attempt = 0; attempt < MaxNarrowings && hasNarrowed; attempt++)
            {
                LaneArray block = LaneBlocks.From(directions, first);
                var lengths = new Lanes(Loops.Numbers(Lanes.Count, lane => lane < count ? gains[first + lane] : 0));
                LaneAlgebra.Multiply(lengths, block.Span, block.Span);
                Lanes secants = curvature.SecantCurvature(completion, block);
                hasNarrowed = false;
                for (int lane = 0; lane < count; lane++)
                {
                    if (gains[first + lane] <= 1 || secants[lane] < MaxSecantCurvature)
                        continue;

                    // Past a flat stretch, the fall grows as the fourth power.
                    double narrowing = double.MaxNumber(Math.Pow(secants[lane], -0.25), MinNarrowing);
                    gains[first + lane] = Math.Max(1, narrowing * gains[first + lane]);
                    hasNarrowed = true;
                }
            }
        }
    }

    /// <summary>Null if nothing would change.</summary>
    private static LowRankScaling? ScalingOf(PointCurvature curvature, Completion completion, List<RitzPair> pairs)
    {
        double[][] directions = Loops.Items(pairs.Count, i => pairs[i].Vector());
        double[] gains = Loops.Numbers(pairs.Count, i => 1 / Math.Sqrt(Math.Max(pairs[i].Value, MinCurvature)));
        Narrow(curvature, completion, directions, gains);
        int[] kept = Loops.Where(gains.Length, i => 2 * Math.Abs(Math.Log(gains[i])) > SmallError);
        return kept is []
            ? null
            : new(Loops.Items(kept.Length, i => directions[kept[i]]), Loops.Numbers(kept.Length, i => gains[kept[i]]));
    }

    private TriangularFactor? Factor(PointCurvature curvature, FactorScheme scheme, double[] sds)
    {
        int[] order = scheme.Pattern.Order;
        double[] own = Loops.Numbers(order.Length, j => sds[order[j]]);
        bool isMixed = options.Schemes.HasUnlistedLinks && scheme.Colours < order.Length;
        StiffPart? stiff = isMixed ? StiffPart.Find(curvature, order, own, options.LanczosSteps, random) : null;
        return new SparsePart(curvature, scheme, own, random).Measure(stiff);
    }

    /// <summary>Null if it would take too many directions, and there is a fuller factor to try.</summary>
    private Completion? ScaleDirections(PointCurvature curvature, Completion completion)
    {
        int dimension = completion.Coordinates.Length;
        for (int search = 0; search < MaxSearches && !cancellation.IsCancellationRequested; search++)
        {
            List<RitzPair> spectrum = new BlockLanczos(curvature.Through(completion), dimension, random).Run(
                options.LanczosSteps
            );
            List<RitzPair> farOff = FarOff(spectrum);
            int affordable = options.MaxRank - completion.Rank;
            bool areTooMany = Loops.Sum(farOff.Count, i => farOff[i].Count) > affordable;
            if (areTooMany && options.Schemes[Level + 1] is not null)
                return null;

            List<RitzPair> chosen = [.. farOff.Concat(Apart(spectrum)).Take(affordable)];
            if (chosen is [] || ScalingOf(curvature, completion, chosen) is not { } scaling)
                break;
            completion = completion with { Scalings = [.. completion.Scalings, scaling] };
            if (farOff is [])
                break;
        }

        return completion;
    }
}
