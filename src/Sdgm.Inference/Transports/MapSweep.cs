using System.Runtime.CompilerServices;
using Sdgm.Structure;
using static Sdgm.Runtime.Numerics.LaneMath;

namespace Sdgm.Inference.Transports;

/// <summary>
/// The map from noise to a point, for eight draws, with what its reverse sweeps need. This file holds the forward
/// sweep: x_j = Z_j - sum_i (L_ij + H_ij . Z_g) x_i - B_j . Z_g, with the tilt f_j = F_j . Z_g, and
/// point_j = xi_j + exp(nu_j + f_j) t_j(x_j) + (exp(f_j) - 1) P_j . Z_g.
/// </summary>
/// <remarks>Each sweep takes its spans once, before its loops, where they can stay in registers.</remarks>
internal sealed partial class MapSweep(MapParameters map)
{
    private readonly SparsePattern pattern = map.Pattern;
    private readonly int dimension = map.Pattern.Dimension;

    // t(x) and then, once it is scaled, the offset from the location. Also the derivative of each in x.
    private readonly LaneArray offset = new(map.Pattern.Dimension);
    private readonly LaneArray slope = new(map.Pattern.Dimension);

    // The point's derivatives in the tilt f, and in the lean P . Z_g.
    private readonly LaneArray byTilt = new(map.Conditioning == 0 ? 0 : map.Pattern.Dimension);
    private readonly LaneArray byLean = new(map.Conditioning == 0 ? 0 : map.Pattern.Dimension);

    // Of the sinh-arcsinh: t''/t', sqrt(1 + x^2), and asinh(x) + epsilon.
    private readonly LaneArray curvature = new(map.Pattern.Dimension);
    private readonly LaneArray root = new(map.SasSkew.Length);
    private readonly LaneArray angle = new(map.SasSkew.Length);

    // L + H . Z_g, which differs by lane.
    private readonly LaneArray weights = new(map.Pattern.Rows.Length);

    private readonly LaneArray scaleBuffer = map.Buffer();
    private readonly LaneArray tailBuffer = map.Buffer();
    private readonly SkewNoise? skew = map.Family.IsSkewed ? new(map) : null;

    public MapParameters Map { get; } = map;

    /// <summary>Z.</summary>
    public LaneArray Noise { get; } = new(map.Pattern.Dimension);

    /// <summary>x: the noise with its dependence.</summary>
    public LaneArray Linked { get; } = new(map.Pattern.Dimension);

    public LaneArray Point { get; } = new(map.Pattern.Dimension);

    /// <summary>The derivative of each coordinate of the point in its own noise.</summary>
    public ReadOnlySpan<Lanes> Slopes => slope.Span;

    /// <summary>The standard normals of a draw: V for each coordinate, then U for each if it is skewed.</summary>
    public int NormalsNeeded => Map.Family.IsSkewed ? 2 * dimension : dimension;

    /// <summary>Sets the noise from standard normals, and maps it.</summary>
    public void Draw(ReadOnlySpan<Lanes> normals)
    {
        if (skew is null)
            normals[..dimension].CopyTo(Noise.Span);
        else
            skew.Draw(normals, Noise.Span);
        Transport();
    }

    /// <summary>Maps the noise as it stands.</summary>
    public void Transport()
    {
        Link();
        ReadOnlySpan<double> scales = Map.Scales(scaleBuffer);
        ReadOnlySpan<double> inverseTails = Map.InverseTails(tailBuffer);
        for (int from = 0; from < dimension; from += SparsePattern.LongestStretch)
        {
            int to = Math.Min(dimension, from + SparsePattern.LongestStretch);
            if (Map.Family.HasSinhArcsinh)
                ApplySinhArcsinh(from, to, inverseTails);
            ScaleAndShift(from, to, scales);
        }
    }

    /// <summary>The log of the determinant of d point / d noise.</summary>
    public Lanes LogJacobian() => LaneAlgebra.SumOfLogs(slope.Span);

    /// <summary>log q at the point.</summary>
    public Lanes LogDensity()
    {
        Lanes ofNoise = skew is null
            ? -0.5 * LaneAlgebra.SumOfSquares(Noise.Span) - dimension * Special.HalfLog2Pi
            : skew.LogDensity(Noise.Span);
        return ofNoise - LogJacobian();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Link()
    {
        ReadOnlySpan<Lanes> z = Noise.Span;
        Span<Lanes> x = Linked.Span;
        Span<Lanes> laneWeights = weights.Span;
        ReadOnlySpan<double> localWeights = Map.LocalWeights;
        ReadOnlySpan<double> globalWeights = Map.GlobalWeights;
        ReadOnlySpan<double> weightSlopes = Map.WeightSlopes;
        int[] cuts = pattern.Cuts;
        int[] starts = pattern.ColumnStarts;
        int[] rows = pattern.Rows;
        int conditioning = Map.Conditioning;
        for (int cut = cuts.Length - 1; cut > 0; cut--)
        {
            int from = cuts[cut - 1];
            int to = cuts[cut];

            // H . Z_g and B . Z_g are put where the sums that they belong to will be.
            LaneMatrix.Apply(
                weightSlopes[(starts[from] * conditioning)..],
                z[^conditioning..],
                laneWeights[starts[from]..starts[to]]
            );
            LaneMatrix.Apply(globalWeights[pattern.GlobalStart(from)..], z[^pattern.GlobalsAfter(from)..], x[from..to]);
            for (int j = to - 1; j >= from; j--)
            {
                Lanes value = z[j] - x[j];
                for (int entry = starts[j]; entry < starts[j + 1]; entry++)
                {
                    Lanes weight = laneWeights[entry] + localWeights[entry];
                    laneWeights[entry] = weight;
                    value = Fma(-weight, x[rows[entry]], value);
                }

                x[j] = value;
            }
        }
    }

    // t(x) = sinh((asinh(x) + epsilon) / delta), in several loops so that none is one long chain of dependent steps.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplySinhArcsinh(int from, int to, ReadOnlySpan<double> inverseTails)
    {
        ReadOnlySpan<Lanes> x = Linked.Span;
        ReadOnlySpan<double> epsilons = Map.SasSkew;
        Span<Lanes> roots = root.Span;
        Span<Lanes> angles = angle.Span;
        Span<Lanes> offsets = offset.Span;
        Span<Lanes> slopes = slope.Span;
        Span<Lanes> curvatures = curvature.Span;

        // The exponentials wait where t will be, which keeps them in the same lines of the cache.
        Span<Lanes> exponentials = offsets;
        for (int j = from; j < to; j++)
            roots[j] = Sqrt(Fma(x[j], x[j], 1));
        for (int j = from; j < to; j++)
        {
            Lanes shifted = WithSign(Abs(Log(Abs(x[j]) + roots[j])), x[j]) + epsilons[j];
            angles[j] = shifted;
            exponentials[j] = shifted * inverseTails[j];
        }

        LaneAlgebra.Exponentiate(1, exponentials[from..to], exponentials[from..to]);
        for (int j = from; j < to; j++)
        {
            // With g the exponential, 2g cosh = g^2 + 1 and 2g sinh = g^2 - 1.
            Lanes growth = exponentials[j];
            Lanes scaledCosh = Fma(growth, growth, 1);
            Lanes scaledSinh = scaledCosh - 2;

            // One division serves for all three divisors.
            Lanes inverseOfAll = 1 / (growth * scaledCosh * roots[j]);
            Lanes inverseRoot = inverseOfAll * growth * scaledCosh;
            Lanes inverseOthers = inverseOfAll * roots[j];
            Lanes halfDecay = 0.5 * inverseOthers * scaledCosh;

            double inverseTail = inverseTails[j];
            Lanes tanh = scaledSinh * growth * inverseOthers;
            offsets[j] = scaledSinh * halfDecay;
            slopes[j] = scaledCosh * halfDecay * inverseRoot * inverseTail;
            curvatures[j] = (tanh * inverseTail - x[j] * inverseRoot) * inverseRoot;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ScaleAndShift(int from, int to, ReadOnlySpan<double> scales)
    {
        int conditioning = Map.Conditioning;
        bool hasShape = Map.Family.HasSinhArcsinh;
        ReadOnlySpan<Lanes> shaped = (hasShape ? offset : Linked).Span;
        ReadOnlySpan<double> location = Map.Location;
        Span<Lanes> offsets = offset.Span;
        Span<Lanes> slopes = slope.Span;
        Span<Lanes> point = Point.Span;
        Span<Lanes> byTilts = byTilt.Span;
        Span<Lanes> byLeans = byLean.Span;

        // exp(f) and the lean wait where the derivatives that are made from them will be.
        Span<Lanes> growths = byLeans;
        Span<Lanes> leans = byTilts;
        if (conditioning > 0)
        {
            ReadOnlySpan<Lanes> globalNoise = Noise.Span[^conditioning..];
            LaneMatrix.Apply(Map.ScaleSlopes[(from * conditioning)..], globalNoise, growths[from..to]);
            LaneMatrix.Apply(Map.Leans[(from * conditioning)..], globalNoise, leans[from..to]);
            LaneAlgebra.Exponentiate(1, growths[from..to], growths[from..to]);
        }

        for (int j = from; j < to; j++)
        {
            Lanes growth = conditioning == 0 ? 1 : growths[j];
            Lanes scale = growth * scales[j];
            Lanes scaled = scale * shaped[j];
            Lanes place = scaled + location[j];
            offsets[j] = scaled;
            slopes[j] = hasShape ? scale * slopes[j] : scale;
            if (conditioning > 0)
            {
                Lanes lean = leans[j];
                Lanes excessGrowth = growth - 1;
                place = Fma(lean, excessGrowth, place);
                byLeans[j] = excessGrowth;
                byTilts[j] = Fma(lean, growth, scaled);
            }

            point[j] = place;
        }
    }
}
