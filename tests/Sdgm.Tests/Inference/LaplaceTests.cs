using Sdgm.Inference.Laplace;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Tests;

/// <summary>The change of coordinates that standardises the latents, and the fits that use it.</summary>
public class LaplaceTests
{
    private const string Centred = "b ~ normal(mu, tau); y ~ normal(b, se);";
    private const string NonCentred = "b ~ std_normal(); y ~ normal(mu + tau * b, se);";
    private const string Chain = "b[1] ~ normal(mu, 1); b[2:] ~ normal(b[:(J - 1)], tau); y ~ student_t(9, b, se);";
    private const string Counts = "b ~ std_normal(); for (j in 1:J) j % 5 ~ poisson_log(mu + tau * b[j]);";
    private const string Recursion = "b ~ std_normal(); y ~ logistic(mu + tau * cumulative_sum(b) / 4, se);";

    // Where latents are not normal, the search for their mode stops at a tolerance, which leaves jumps in the value.
    private const double JumpOfSearch = 0.1;

    [Theory]
    [InlineData(Centred, false, 0.002)]
    [InlineData(NonCentred, true, 0.002)]
    [InlineData(Chain, false, JumpOfSearch)]
    [InlineData(Counts, false, JumpOfSearch)]
    public void TheGradientIsThatOfTheValue(string statements, bool isWide, double tolerance)
    {
        CompiledModel model = Groups(statements);
        Latents latents = AllEffects(model) with { Differencing = isWide ? Differencing.Wide : Differencing.Narrow };
        AssertConsistent(new(model, latents), tolerance);
    }

    [Fact]
    public void ItIsSoAlongInformedDirectionsToo()
    {
        CompiledModel model = Groups(Recursion);
        int[] effects = Loops.Integers(model.Dimension - 1, i => i + 1);
        InformedDirections space = InformedDirections.Find(model, effects, RandomPoints(model.Dimension, 2, 0.2), 8)!;
        Assert.InRange(space.Count, 2, 8);
        AssertConsistent(
            new(model, new(space, LatentPattern.Dense(space.Count), new double[space.Count], space.Sds)),
            JumpOfSearch
        );
    }

    [Theory]
    [InlineData(Centred)]
    [InlineData(NonCentred)]
    public void NormalLatentsLeaveAStandardNormalAndTheMarginal(string statements)
    {
        CompiledModel model = Groups(statements);
        LaneArray points = RandomPoints(model.Dimension, 1, sd: 2);
        Lanes values = new LaplaceTransport(model, AllEffects(model)).Evaluate(
            points,
            new(points.Length),
            Wanted.Value
        );
        foreach (int lane in AllLanes)
        {
            double[] point = PointIn(points, lane);
            double ofNoise = point[1..].Sum(x => -x * x / 2 - Special.HalfLog2Pi);
            Near(LogMarginal(point[0], groups: 12, se: 0.5) + ofNoise, values[lane], 1e-7);
        }
    }

    /// <summary>Strong data bend the non-centred form, and weak data the centred one.</summary>
    [Theory]
    [InlineData(NonCentred, 6, 0.05)]
    [InlineData(Centred, 6, 0.05)]
    [InlineData(NonCentred, 30, 1.2)]
    [InlineData(Centred, 30, 1.2)]
    public void EitherFormIsGoodFromTheApproximationAlone(string statements, int groups, double se)
    {
        FitResult fit = Bind(Program(statements), Data(groups, se)).Fit(new() { Refine = false, Draws = 8000 });
        Assert.Equal(Verdict.Good, fit.Verdict);
        Assert.False(fit.IsExact);
        AssertScaleIsRight(fit, groups, se);
    }

    [Fact]
    public void CountsThatHardlyDifferAreFollowedDownTheirFunnel()
    {
        const string Statements = "b ~ normal(mu, tau); for (j in 1:J) 9 + j % 7 ~ binomial_logit(45, b[j]);";
        const string Twin = "b ~ std_normal(); for (j in 1:J) 9 + j % 7 ~ binomial_logit(45, mu + tau * b[j]);";
        FitResult centred = Bind(Program(Statements), Data(18, 1)).Sample();
        FitResult nonCentred = Bind(Program(Twin), Data(18, 1)).Sample();
        Assert.Equal(Verdict.Good, centred.Verdict);
        Near(0, (centred["tau"].Mean - nonCentred["tau"].Mean) / nonCentred["tau"].Sd, 0.15);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void AnOffsetAndMultiplierAreNotLostInRounding(int seed)
    {
        string source = Program(Centred).Replace("vector[J] b", "vector<offset=mu, multiplier=tau>[J] b");
        AssertScaleIsRight(
            Bind(source, Data(80, 0.3))
                .Fit(
                    new()
                    {
                        Seed = seed,
                        Refine = false,
                        Draws = 8000,
                    }
                ),
            80,
            0.3
        );
    }

    [Fact]
    public void AFreeScaleIsNotTakenForALatent()
    {
        string source = Program(NonCentred)
            .Replace("real<lower=0> tau;", "real log_tau;")
            .Replace("model {", "transformed parameters { real tau = exp(log_tau); } model { target += log_tau;");
        FitResult fit = Bind(source, Data(6, 0.01)).Fit(new() { Refine = false, Draws = 8000 });
        Assert.DoesNotContain(0, fit.Posterior.Parameters.Latents);
        Assert.NotEmpty(fit.Posterior.Parameters.Latents);
        AssertScaleIsRight(fit, 6, 0.01);
    }

    private static string Program(string statements) =>
        $$"""
            data { int J; real se; vector[J] y; }
            parameters { real<lower=0> tau; real mu; vector[J] b; }
            model { tau ~ exponential(1); mu ~ normal(0, 3); {{statements}} }
            """;

    private static double[] Outcomes(int groups) => Loops.Numbers(groups, j => 1 + 2 * Math.Sin(j * j));

    private static string Data(int groups, double se) =>
        $$"""{"J": {{groups}}, "se": {{se}}, "y": {{Json(Outcomes(groups))}}}""";

    private static CompiledModel Groups(string statements) => LoadForm(Program(statements), Data(12, 0.5), false);

    private static Latents AllEffects(CompiledModel model)
    {
        var structure = new PosteriorStructure(model);
        int[] order = structure.Pattern.Order;
        int[] positions = Loops.Where(order.Length, j => order[j] != 0);
        var space = new LatentCoordinates([.. positions.Select(j => order[j])]);
        return new(
            space,
            LatentPattern.Of(structure, positions),
            new double[space.Count],
            Loops.Numbers(space.Count, _ => 0.5)
        );
    }

    /// <summary>Of log tau and the outcomes, whose covariance is (tau^2 + se^2) I + 9.</summary>
    private static double LogMarginal(double logTau, int groups, double se)
    {
        double[] y = Outcomes(groups);
        double own = Math.Exp(2 * logTau) + se * se;
        double ofMean = own + 9 * groups;
        double squares = (y.Sum(each => each * each) - 9 * y.Sum() * y.Sum() / ofMean) / own;
        double logDeterminant = (groups - 1) * Math.Log(own) + Math.Log(ofMean);
        return logTau - Math.Exp(logTau) - (squares + logDeterminant) / 2 - groups * Special.HalfLog2Pi;
    }

    private static void AssertScaleIsRight(FitResult fit, int groups, double se)
    {
        double[] grid = Loops.Numbers(4000, i => -12 + 0.004 * i);
        double[] weights = [.. grid.Select(logTau => Math.Exp(LogMarginal(logTau, groups, se)))];
        double Moment(int power) => grid.Zip(weights, (logTau, weight) => Math.Exp(power * logTau) * weight).Sum();
        double mean = Moment(1) / Moment(0);
        double sd = Math.Sqrt(Moment(2) / Moment(0) - mean * mean);
        Near(0, (fit["tau"].Mean - mean) / sd, 0.2, "the mean");
        Near(0, Math.Log(fit["tau"].Sd / sd), 0.25, "the sd");
    }

    private static void AssertConsistent(LaplaceTransport density, double tolerance)
    {
        const int Panels = 16;
        const double Step = 1.0 / Panels;
        LaneArray points = RandomPoints(density.Dimension, 1, sd: 0.5);
        var gradient = new LaneArray(points.Length);
        Lanes values = density.Evaluate(points, gradient, Wanted.ValueAndGradient);

        // A chain is exact only if no lane's value depends on its neighbours.
        Assert.All(AllLanes, lane => Near(values[lane], Evaluate(density, PointIn(points, lane)).Value, 1e-9));
        for (int i = 0; i < points.Length; i++)
        {
            // Simpson's rule for the gradient, along a unit of this coordinate.
            Lanes middle = points[i];
            Lanes error = 0;
            for (int node = 0; node <= Panels; node++)
            {
                points[i] = middle + (node * Step - 0.5);
                Lanes value = density.Evaluate(points, gradient, Wanted.ValueAndGradient);
                bool isEnd = node is 0 or Panels;
                error += gradient[i] * (Step / 3) * (isEnd ? 1 : 2 + 2 * (node % 2));
                if (isEnd)
                    error += node == 0 ? value : -value;
            }

            points[i] = middle;
            Assert.All(AllLanes, lane => Near(0, error[lane], tolerance, $"coordinate {i}"));
        }
    }
}
