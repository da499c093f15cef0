using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Inference;

/// <summary>
/// The map from noise to a point, for eight draws, with what its reverse sweeps need. This file holds the forward sweep:
/// x_j = Z_j - sum_i (L_ij + H_ij . Z_g) x_i - B_j . Z_g, f_j = F_j . Z_g, and
/// point_j = xi_j + exp(nu_j + f_j) t_j(x_j) + (exp(f_j) - 1) P_j . Z_g.
/// </summary>
internal sealed partial class MapSweep(MapParameters map)
{
    private readonly SparsePattern pattern = map.Pattern;
    private readonly int n = map.Pattern.Dimension;

    // The offset from the location, and its first derivative in x.
    private readonly LaneArray offset = new(map.Pattern.Dimension),
        slope = new(map.Pattern.Dimension);

    // The point's derivatives in the tilt f, and in the lean P . Z_g.
    private readonly LaneArray byTilt = new(map.Conditioning == 0 ? 0 : map.Pattern.Dimension),
        byLean = new(map.Conditioning == 0 ? 0 : map.Pattern.Dimension);

    // Of the sinh-arcsinh: t''/t', sqrt(1 + x^2), and asinh(x) + epsilon.
    private readonly LaneArray curvature = new(map.Pattern.Dimension),
        root = new(map.SasSkew.Length),
        angle = new(map.SasSkew.Length);

    // L + H . Z_g, which differs by lane.
    private readonly LaneArray weights = new(map.Pattern.Rows.Length);

    private readonly LaneArray scaleRoom = map.Room(),
        tailRoom = map.Room();
    private readonly SkewNoise? skew = map.Family.IsSkewed ? new(map) : null;

    public MapParameters Map { get; } = map;

    /// <summary>Z.</summary>
    public LaneArray Noise { get; } = new(map.Pattern.Dimension);

    /// <summary>x: the noise with its dependence.</summary>
    public LaneArray Linked { get; } = new(map.Pattern.Dimension);

    public LaneArray Point { get; } = new(map.Pattern.Dimension);

    /// <summary>The derivative of each coordinate of the point in its own noise.</summary>
    public ReadOnlySpan<Lanes> Slopes => slope.Span;

    /// <summary>How many standard normals a draw takes: V for each coordinate, then U for each if the family is skewed.</summary>
    public int NormalsNeeded => Map.Family.IsSkewed ? 2 * n : n;

    /// <summary>Sets the noise from standard normals, and maps it.</summary>
    public void Draw(ReadOnlySpan<Lanes> normals)
    {
        if (skew is null)
            normals[..n].CopyTo(Noise.Span);
        else
            skew.Draw(normals, Noise.Span);
        Transport();
    }

    /// <summary>Maps the noise as it stands.</summary>
    public void Transport()
    {
        Link();
        ReadOnlySpan<double> scales = Map.Scales(scaleRoom),
            inverseTails = Map.InverseTails(tailRoom);
        for (int from = 0; from < n; from += SparsePattern.LongestStretch)
        {
            int to = Math.Min(n, from + SparsePattern.LongestStretch);
            if (Map.Family.HasSinhArcsinh)
                Bend(from, to, inverseTails);
            Scale(from, to, scales);
        }
    }

    /// <summary>The log of the determinant of d point / d noise.</summary>
    public Lanes LogJacobian() => LaneAlgebra.SumOfLogs(slope.Span);

    /// <summary>log q at the point.</summary>
    public Lanes LogDensity() =>
        (
            skew is null
                ? -0.5 * LaneAlgebra.SumOfSquares(Noise.Span) - n * Special.HalfLog2Pi
                : skew.LogDensity(Noise.Span)
        ) - LogJacobian();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Link()
    {
        ReadOnlySpan<Lanes> z = Noise.Span;
        Span<Lanes> x = Linked.Span,
            laneWeights = weights.Span;
        ReadOnlySpan<double> local = Map.LocalWeights,
            global = Map.GlobalWeights,
            slopes = Map.WeightSlopes;
        (int[] cuts, int[] starts, int[] rows, int width) = (
            pattern.Cuts,
            pattern.ColumnStarts,
            pattern.Rows,
            Map.Conditioning
        );
        for (int cut = cuts.Length - 1; cut > 0; cut--)
        {
            int from = cuts[cut - 1],
                to = cuts[cut];
            LaneMatrix.Apply(slopes[(starts[from] * width)..], z[^width..], laneWeights[starts[from]..starts[to]]);
            LaneMatrix.Apply(global[pattern.GlobalStart(from)..], z[^pattern.GlobalsAfter(from)..], x[from..to]);
            for (int j = to - 1; j >= from; j--)
            {
                Lanes value = z[j] - x[j];
                for (int entry = starts[j]; entry < starts[j + 1]; entry++)
                    value = Fma(-(laneWeights[entry] += local[entry]), x[rows[entry]], value);
                x[j] = value;
            }
        }
    }

    // t(x) = sinh((asinh(x) + epsilon) / delta), in several loops so that none is one long chain of dependent operations.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Bend(int from, int to, ReadOnlySpan<double> inverseTails)
    {
        ReadOnlySpan<Lanes> x = Linked.Span;
        Span<Lanes> roots = root.Span,
            angles = angle.Span,
            offsets = offset.Span,
            slopes = slope.Span,
            curvatures = curvature.Span;
        ReadOnlySpan<double> epsilons = Map.SasSkew;
        for (int j = from; j < to; j++)
            roots[j] = Sqrt(Fma(x[j], x[j], 1));
        for (int j = from; j < to; j++)
            offsets[j] = (angles[j] = WithSign(Abs(Log(Abs(x[j]) + roots[j])), x[j]) + epsilons[j]) * inverseTails[j];
        LaneAlgebra.Exponentiate(1, offsets[from..to], offsets[from..to]);
        for (int j = from; j < to; j++)
        {
            double inverseTail = inverseTails[j];

            // With g the exponential, 2g cosh = g^2 + 1 and 2g sinh = g^2 - 1. One division serves for all three divisors.
            Lanes growth = offsets[j],
                sum = Fma(growth, growth, 1),
                difference = sum - 2,
                shared = 1 / (growth * sum * roots[j]);
            Lanes inverseRoot = shared * growth * sum,
                inverseOthers = shared * roots[j],
                halfDecay = 0.5 * inverseOthers * sum;
            offsets[j] = difference * halfDecay;
            slopes[j] = sum * halfDecay * inverseRoot * inverseTail;
            curvatures[j] = (difference * growth * inverseOthers * inverseTail - x[j] * inverseRoot) * inverseRoot;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scale(int from, int to, ReadOnlySpan<double> scales)
    {
        (int width, bool isBent) = (Map.Conditioning, Map.Family.HasSinhArcsinh);
        ReadOnlySpan<Lanes> conditioning = Noise.Span[^width..],
            shaped = (isBent ? offset : Linked).Span;
        Span<Lanes> offsets = offset.Span,
            slopes = slope.Span,
            point = Point.Span,
            byTilts = byTilt.Span,
            byLeans = byLean.Span;
        ReadOnlySpan<double> location = Map.Location;
        if (width > 0)
        {
            // Until the last loop, these hold exp(f) and the lean.
            LaneMatrix.Apply(Map.ScaleSlopes[(from * width)..], conditioning, byLeans[from..to]);
            LaneMatrix.Apply(Map.Leans[(from * width)..], conditioning, byTilts[from..to]);
            LaneAlgebra.Exponentiate(1, byLeans[from..to], byLeans[from..to]);
        }

        for (int j = from; j < to; j++)
        {
            Lanes growth = width == 0 ? 1 : byLeans[j],
                scale = growth * scales[j],
                moved = offsets[j] = scale * shaped[j],
                place = moved + location[j];
            slopes[j] = isBent ? scale * slopes[j] : scale;
            if (width > 0)
            {
                place = Fma(byTilts[j], byLeans[j] = growth - 1, place);
                byTilts[j] = Fma(byTilts[j], growth, moved);
            }

            point[j] = place;
        }
    }
}
