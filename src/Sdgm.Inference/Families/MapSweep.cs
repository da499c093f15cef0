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
    private readonly LaneArray offset = new(map.Pattern.Dimension), slope = new(map.Pattern.Dimension);

    // The point's derivatives in the tilt f, and in the lean P . Z_g.
    private readonly LaneArray byTilt = new(map.Conditioning == 0 ? 0 : map.Pattern.Dimension), byLean = new(map.Conditioning == 0 ? 0 : map.Pattern.Dimension);

    // Of the sinh-arcsinh: t''/t', sqrt(1 + x^2), and asinh(x) + epsilon.
    private readonly LaneArray curvature = new(map.Pattern.Dimension), root = new(map.SasSkew.Length), angle = new(map.SasSkew.Length);

    // L + H . Z_g, which differs by lane.
    private readonly LaneArray weights = new(map.Pattern.Rows.Length);

    private readonly LaneArray room = map.Room();

    // Each coordinate's noise, as of the last draw.
    private readonly SkewNoise[] skews = new SkewNoise[map.Skewness.Length];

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
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Draw(ReadOnlySpan<Lanes> normals)
    {
        Span<Lanes> z = Noise.Span;
        ReadOnlySpan<double> skewness = Map.Skewness;
        if (!Map.Family.IsSkewed) normals[..n].CopyTo(z);
        for (int j = 0; j < skews.Length; j++) skews[j] = new(skewness[j], Map.Family.Noise);
        for (int j = 0; j < skews.Length; j++) z[j] = skews[j].Draw(normals[n + j], normals[j]);
        Transport();
    }

    /// <summary>Maps the noise as it stands.</summary>
    public void Transport()
    {
        Link();
        if (Map.Family.HasSinhArcsinh) Bend();
        Scale();
    }

    /// <summary>The log of the determinant of d point / d noise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes LogJacobian()
    {
        // Four slopes can share a logarithm, since the fit keeps each far from overflow.
        ReadOnlySpan<Lanes> slopes = slope.Span;
        Lanes total = 0;
        int j = 0;
        for (; j + 4 <= slopes.Length; j += 4) total += Log(slopes[j] * slopes[j + 1] * (slopes[j + 2] * slopes[j + 3]));
        for (; j < slopes.Length; j++) total += Log(slopes[j]);
        return total;
    }

    /// <summary>log q at the point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes LogDensity()
    {
        ReadOnlySpan<Lanes> z = Noise.Span;
        ReadOnlySpan<double> skewness = Map.Skewness;
        Lanes total = -LogJacobian();
        for (int j = 0; j < z.Length; j++)
            total += skewness.IsEmpty ? -0.5 * z[j] * z[j] - Special.HalfLog2Pi : new SkewNoise(skewness[j], Map.Family.Noise).LogDensity(z[j]);
        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Link()
    {
        ReadOnlySpan<Lanes> z = Noise.Span, conditioning = z[^Map.Conditioning..];
        Span<Lanes> x = Linked.Span, laneWeights = weights.Span;
        ReadOnlySpan<double> local = Map.LocalWeights, global = Map.GlobalWeights, slopes = Map.WeightSlopes;
        ReadOnlySpan<int> starts = pattern.ColumnStarts, rows = pattern.Rows;
        for (int entry = 0; entry < local.Length; entry++)
            laneWeights[entry] = LaneAlgebra.Dot(slopes.Slice(entry * conditioning.Length, conditioning.Length), conditioning) + local[entry];
        for (int j = n - 1, end = global.Length; j >= 0; j--)
        {
            int after = pattern.GlobalsAfter(j);
            Lanes value = z[j] - LaneAlgebra.Dot(global.Slice(end -= after, after), z[^after..]);
            for (int entry = starts[j]; entry < starts[j + 1]; entry++) value -= laneWeights[entry] * x[rows[entry]];
            x[j] = value;
        }
    }

    // t(x) = sinh((asinh(x) + epsilon) / delta), in two loops so that neither is one long chain of dependent operations.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Bend()
    {
        ReadOnlySpan<Lanes> x = Linked.Span;
        Span<Lanes> roots = root.Span, angles = angle.Span, offsets = offset.Span, slopes = slope.Span, curvatures = curvature.Span;
        ReadOnlySpan<double> epsilons = Map.SasSkew, inverseTails = Map.InverseTails(room);
        for (int j = 0; j < x.Length; j++)
        {
            roots[j] = Sqrt(Fma(x[j], x[j], 1));
            angles[j] = WithSign(Abs(Log(Abs(x[j]) + roots[j])), x[j]) + epsilons[j];
        }

        for (int j = 0; j < x.Length; j++)
        {
            double inverseTail = inverseTails[j];
            Lanes growth = Exp(angles[j] * inverseTail), decay = 1 / growth, sinh = 0.5 * (growth - decay), cosh = 0.5 * (growth + decay);
            Lanes inverseRoot = 1 / roots[j];
            offsets[j] = sinh;
            slopes[j] = cosh * inverseRoot * inverseTail;
            curvatures[j] = (sinh / cosh * inverseTail - x[j] * inverseRoot) * inverseRoot;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scale()
    {
        ReadOnlySpan<Lanes> z = Noise.Span, shaped = Map.Family.HasSinhArcsinh ? offset.Span : Linked.Span;
        Span<Lanes> offsets = offset.Span, slopes = slope.Span, point = Point.Span, byTilts = byTilt.Span, byLeans = byLean.Span;
        ReadOnlySpan<double> location = Map.Location, scales = Map.Scales(room), scaleSlopes = Map.ScaleSlopes, leans = Map.Leans;
        (int width, bool isBent) = (Map.Conditioning, Map.Family.HasSinhArcsinh);
        for (int j = 0; j < byLeans.Length; j++) byLeans[j] = Exp(LaneAlgebra.Dot(scaleSlopes.Slice(j * width, width), z[^width..])) - 1;
        for (int j = 0; j < point.Length; j++)
        {
            Lanes growth = width == 0 ? 1 : byLeans[j] + 1, scale = growth * scales[j], moved = scale * shaped[j];
            offsets[j] = moved;
            point[j] = moved + location[j];
            slopes[j] = isBent ? scale * slopes[j] : scale;
            if (width == 0) continue;
            Lanes lean = LaneAlgebra.Dot(leans.Slice(j * width, width), z[^width..]);
            byTilts[j] = Fma(lean, growth, moved);
            point[j] = Fma(lean, byLeans[j], point[j]);
        }
    }
}
