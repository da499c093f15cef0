using MathNet.Numerics.LinearAlgebra;
using Sdgm.Inference.Transports;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Tests;

public class FamilyTests
{
    // Three locals in a chain, and two globals.
    private static readonly SparsePattern Pattern = new([0, 1, 2, 3, 4], [0, 1, 2, 2], [1, 2]);

    public static TheoryData<string> Names => [.. Family.All.Select(family => family.Name)];

    /// <summary>The path derivative is that of log h - log q at the moving point, with q itself held still.</summary>
    [Theory]
    [MemberData(nameof(Names))]
    public void PathGradientMatchesFiniteDifferences(string name)
    {
        MapParameters map = RandomMember(name, Pattern);
        MapParameters moved = map.Blank();
        MapParameters gradient = map.Blank();
        MapSweep sweep = new(map);
        MapSweep movedSweep = new(moved);
        LaneArray normals = RandomPoints(sweep.NormalsNeeded, 2, sd: 1);
        LaneArray slopes = new(5);
        sweep.Draw(normals.Span);
        for (int j = 0; j < 5; j++)
            slopes[j] = LaneMath.Cos(sweep.Point[j] + j);
        sweep.PathGradient(normals.Span, slopes.Span, true, gradient);

        double Objective(int parameter, double step)
        {
            moved.CopyFrom(map);
            moved.All.Numbers[parameter] += step;
            movedSweep.Draw(normals.Span);
            return Enumerable.Range(0, 5).Sum(j => LaneMath.Sin(movedSweep.Point[j] + j).Sum())
                - LogDensityAt(map, movedSweep.Point).Sum();
        }

        Assert.All(
            Enumerable.Range(0, map.All.Numbers.Length).Where(parameter => map.All.Numbers[parameter] != 0),
            parameter =>
                Near(
                    (Objective(parameter, 1e-5) - Objective(parameter, -1e-5)) / 2e-5,
                    gradient.All.Numbers[parameter],
                    1e-6,
                    $"parameter {parameter}"
                )
        );
    }

    /// <summary>A chain that runs over several stretches: its sweeps must hand on across each cut.</summary>
    [Fact]
    public void ALongChainHasTheRightGradientsAtItsCuts()
    {
        const int Cut = SparsePattern.LongestStretch;
        const int Locals = 2 * Cut + 3;
        const int Size = Locals + 3;
        MapParameters map = RandomMember(
            Family.Default.Name,
            new(
                Loops.Integers(Size, j => j),
                Loops.Integers(Locals + 1, j => Math.Min(j, Locals - 1)),
                Loops.Integers(Locals - 1, j => j + 1)
            )
        );
        foreach (ref double slope in map.WeightSlopes)
            slope /= 4;
        MapParameters gradient = map.Blank();
        var sweep = new MapSweep(map);
        LaneArray normals = RandomPoints(sweep.NormalsNeeded, 2, sd: 1);
        LaneArray pulled = new(Size);
        LaneArray slopes = RandomPoints(Size, 3, sd: 1);
        double Height() => Loops.Sum(Size, j => (slopes[j] * sweep.Point[j]).Sum());
        sweep.Draw(normals.Span);
        sweep.PullBack(slopes.Span, pulled.Span);
        foreach (int j in (int[])[0, Cut - 1, Cut, 2 * Cut, Locals - 1, Locals, Size - 1])
        {
            double At(double step)
            {
                sweep.Draw(normals.Span);
                sweep.Noise[j] += step;
                sweep.Transport();
                return Height() + sweep.LogJacobian().Sum();
            }

            Near((At(1e-5) - At(-1e-5)) / 2e-5, pulled[j].Sum(), 1e-5, $"noise {j}");
        }

        // The path derivative is linear in the target's gradient, so what a slope adds to it is the derivative of the
        // height.
        MapParameters flat = map.Blank();
        sweep.Draw(normals.Span);
        sweep.PathGradient(normals.Span, slopes.Span, true, gradient);
        sweep.PathGradient(normals.Span, new LaneArray(Size).Span, true, flat);
        foreach (
            int parameter in Enumerable
                .Range(0, map.All.Numbers.Length)
                .Where(parameter => parameter % 41 == 0 && map.All.Numbers[parameter] != 0)
        )
        {
            double At(double step)
            {
                map.All.Numbers[parameter] += step;
                sweep.Draw(normals.Span);
                map.All.Numbers[parameter] -= step;
                return Height();
            }

            Near(
                (At(1e-5) - At(-1e-5)) / 2e-5,
                gradient.All.Numbers[parameter] - flat.All.Numbers[parameter],
                1e-5,
                $"parameter {parameter}"
            );
        }
    }

    /// <summary>Draws fall in a box as often as the integral of the density over it says.</summary>
    [Theory]
    [MemberData(nameof(Names))]
    public void LogDensityMatchesItsOwnDraws(string name)
    {
        MapParameters map = RandomMember(name, new([0, 1, 2], [0, 1, 1], [1]));
        var sweep = new MapSweep(map);
        var random = new RandomSource(1, RandomPurpose.Draws);
        LaneArray normals = new(sweep.NormalsNeeded);
        LaneArray point = new(3);
        const int Batches = 40_000;
        const int Grid = 24;
        const double Low = -0.2;
        const double High = 1.6;
        const double Cell = (High - Low) / Grid;
        double inside = 0;
        double integral = 0;
        for (int batch = 0; batch < Batches; batch++)
        {
            random.FillNormal(normals.Span);
            sweep.Draw(normals.Span);
            inside += Enumerable
                .Range(0, 3)
                .Aggregate((Mask)true, (mask, j) => mask & sweep.Point[j] > Low & sweep.Point[j] < High)
                .Count;
        }

        for (int cell = 0; cell < Grid * Grid * Grid; cell += Lanes.Count)
        {
            point[0] = Low + Cell * (cell / Grid / Grid + 0.5);
            point[1] = Low + Cell * (cell / Grid % Grid + 0.5);
            point[2] = Low + Cell * (cell % Grid + 0.5 + new Lanes([0, 1, 2, 3, 4, 5, 6, 7]));
            integral += LaneMath.Exp(LogDensityAt(map, point)).Sum() * Cell * Cell * Cell;
        }

        double share = inside / Batches / Lanes.Count;
        Near(share, integral, 4 * Math.Sqrt(share / Batches / Lanes.Count));
    }

    /// <summary>
    /// A linear Gaussian state space model on a scale of thousands, whose posterior and evidence are known exactly.
    /// </summary>
    [Theory]
    [MemberData(nameof(Names))]
    public void AGaussianPosteriorAndItsEvidenceAreRecovered(string name)
    {
        double[] y = [.. Enumerable.Range(0, 12).Select(t => 1000 + 40 * Math.Sin(t))];
        FitResult fit = Bind(
                """
                data { vector[12] y; }
                parameters { real mu; vector[12] x; }
                model {
                  mu ~ normal(0, 2000);
                  x[1] ~ normal(0, 20);
                  x[2: ] ~ normal(x[ : 11], 20);
                  y ~ normal(mu + x, 30);
                }
                """,
                $"{{\"y\": {Json(y)}}}"
            )
            .Fit(new() { Family = name, Draws = 40_000 });

        var build = Matrix<double>.Build;
        Matrix<double> walk = build.Dense(12, 12, (i, j) => 400 * (Math.Min(i, j) + 1));
        Matrix<double> marginal = walk + 4e6 + 900 * build.DenseIdentity(12);
        Vector<double> data = Vector<double>.Build.Dense(y);
        double evidence =
            -0.5 * (data * marginal.Solve(data) + marginal.Cholesky().DeterminantLn) - 12 * Special.HalfLog2Pi;
        Near(evidence, fit.Elbo, 0.01 / -evidence);
        Near(evidence, fit.LogEvidence, 0.01 / -evidence);
        for (int t = 0; t < 12; t++)
        {
            double sd = Math.Sqrt(walk[t, t] - walk.Row(t) * marginal.Solve(walk.Row(t)));
            Near(0, (fit[$"x[{t + 1}]"].Mean - walk.Row(t) * marginal.Solve(data)) / sd, 0.025);
            Near(1, fit[$"x[{t + 1}]"].Sd / sd, 0.02);
        }

        Assert.Equal(Verdict.Good, fit.Verdict);
    }

    private static MapParameters RandomMember(string name, SparsePattern pattern)
    {
        var map = new MapParameters(Family.All.Single(family => family.Name == name), pattern);
        var random = new Random(3);
        void Fill(Span<double> part, double size)
        {
            foreach (ref double value in part)
                value = size * (2 * random.NextDouble() - 1);
        }

        Fill(map.Location, 0.5);
        Fill(map.LogScale, 0.3);
        Fill(map.LocalWeights, 0.6);
        Fill(map.GlobalWeights, 0.6);
        Fill(map.Skewness, 3);
        Fill(map.SasSkew, 0.4);
        Fill(map.SasLogTail, 0.2);
        Fill(map.WeightSlopes, 0.3);
        int width = map.Conditioning;
        for (int j = 0; j < pattern.Dimension; j++)
        {
            int used = Math.Min(width, pattern.GlobalsAfter(j));
            Fill(map.ScaleSlopes.Slice((j + 1) * width - used, used), 0.3);
            Fill(map.Leans.Slice((j + 1) * width - used, used), 0.3);
        }

        return map;
    }

    // The map is triangular and rising, so bisection finds each coordinate's noise in turn, from the last.
    private static Lanes LogDensityAt(MapParameters map, LaneArray point)
    {
        var sweep = new MapSweep(map);
        for (int j = point.Length - 1; j >= 0; j--)
        {
            for (double step = 32; step > 1e-15; step /= 2)
            {
                sweep.Transport();
                sweep.Noise[j] += LaneMath.Select(sweep.Point[j] < point[j], step, -step);
            }
        }

        sweep.Transport();
        return sweep.LogDensity();
    }
}
