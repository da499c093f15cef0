namespace Sdgm.Tests;

/// <summary>Points with a finite density and gradient, at which a part of the chain rule is not finite.</summary>
public class EdgeTests
{
    // At x = 0.5. The data hold a zero.
    public static TheoryData<string, double, double> Cases =>
        new()
        {
            { "target += x + (zero / x) ^ x;", 0.5, 1 },
            { "target += x + sqrt(exp(-4000 * x));", 0.5, 1 },
            { "target += x + sqrt(fmax(x - 1, 0));", 0.5, 1 },
            { "target += x + distance([x, 1], [x, 1]);", 0.5, 1 },
            { "vector[2] v = log([zero * x, x]'); target += v[2];", Math.Log(0.5), 2 },
            { "target += log_sum_exp(log(zero * x), x);", 0.5, 1 },
            { "target += log_mix(x - 0.5, -1, -2);", -2, Math.E - 1 },
            { "target += log_mix(x + 0.5, -1, -2);", -1, 1 - 1 / Math.E },
            { "target += log_mix([x - 0.5, 1.5 - x], [-1, -2]);", -2, Math.E - 1 },
            { "target += log_mix(zero, 2000 * x, x);", 0.5, 1 },
            { "target += log_mix(0.5, lognormal_lpdf(zero | x, 1), x);", 0.5 + Math.Log(0.5), 1 },
            { "0 ~ neg_binomial_2_log(x + log(zero), 2); target += x;", 0.5, 1 },
            { "real t = x; for (i in 1:3) t = t + sqrt(zero * t); target += t;", 0.5, 1 },
        };

    [Theory]
    [MemberData(nameof(Cases))]
    public void TheGradientIsTheTrueOne(string statements, double value, double slope)
    {
        CompiledModel model = Load(Program(statements), """{"zero": 0}""");
        var gradient = new LaneArray(1);
        Near(value, Evaluate(model, 0.5).Value, 1e-13);
        Near(slope, Evaluate(model, 0.5).Gradient[0], 1e-13);
        model.Evaluate(InAllLanes([0.5]), gradient, Wanted.Gradient);
        Near(slope, gradient[0][3], 1e-13);
    }

    [Fact]
    public void AGradientThatIsInfiniteStaysSo() =>
        Assert.Equal(
            double.PositiveInfinity,
            Evaluate(Load(Program("target += sqrt(x);"), """{"zero": 0}"""), 0).Gradient[0]
        );

    [Fact]
    public void ASecondEvaluationPrintsNothing()
    {
        List<string> lines = [];
        Bind(Program("print(x); target += x + sqrt(zero * x);"), """{"zero": 0}""", lines.Add).Evaluate([1]);
        Assert.Equal(["1"], lines);
    }

    [Theory]
    [InlineData("normal(x, 1)", 50)]
    [InlineData("logistic(x, 1)", 900)]
    [InlineData("double_exponential(x, 1)", 900)]
    public void TruncationIsAlikeInBothTails(string distribution, double distance)
    {
        CompiledModel model = Load(Program($"0 ~ {distribution} T[-0.5, 0.5];"), """{"zero": 0}""");
        (double above, double[] slopeAbove) = Evaluate(model, distance);
        (double below, double[] slopeBelow) = Evaluate(model, -distance);
        Assert.InRange(above, -30, 0);
        Near(above, below, 1e-11);
        Near(slopeAbove[0], -slopeBelow[0], 1e-10);
    }

    // With a huge shape the family is its limit, and the slope in the log of the shape vanishes.
    [Theory]
    [InlineData("neg_binomial_2_lccdf(2 | x, exp(35 + x))", "poisson_lccdf(2 | x)")]
    [InlineData("neg_binomial_2_lcdf(2 | 20 * x, exp(35 + x))", "poisson_lcdf(2 | 20 * x)")]
    [InlineData("student_t_lcdf(-3 | exp(35 + x), x, 1)", "normal_lcdf(-3 | x, 1)")]
    [InlineData("exp_mod_normal_lpdf(1 | x, 1, exp(35 + x))", "normal_lpdf(1 | x, 1)")]
    public void AHugeShapeGivesTheLimit(string term, string limit)
    {
        CompiledModel model = Load(Program($"target += {term} - {limit};"), """{"zero": 0}""");
        Near(0, Evaluate(model, 0.5).Value, 1e-11);
        Near(0, Evaluate(model, 0.5).Gradient[0], 1e-9);
    }

    [Theory]
    [InlineData("sort_asc([2, zero / zero])[1]")]
    [InlineData("sort_indices_desc({2, zero / zero})[1]")]
    [InlineData("quantile([2, zero / zero], 0.5)")]
    [InlineData("ordered_logistic_rng(zero / zero, [0, 1]')")]
    [InlineData("ordered_probit_rng(0, [zero / zero]')")]
    [InlineData("von_mises_rng(zero / zero, 1)")]
    public void NotANumberGivesNoOrdinaryValue(string expression) =>
        Assert.Contains(
            "is NaN",
            Failure(() =>
                Bind($"data {{ real zero; }} transformed data {{ real r = {expression}; }}", """{"zero": 0}""")
            )
        );

    [Theory]
    [InlineData(2, Math.PI)]
    [InlineData(1e18, 1e-8)]
    public void AnglesAreDrawnAboutTheMeanInOneTurn(double concentration, double reach)
    {
        string draws = $"von_mises_rng(rep_array(-1, 1000), {concentration:E})";
        string source = $"generated quantities {{ real gap = max(abs(to_vector({draws}) - (2 * pi() - 1))); }}";
        Assert.InRange(Outputs(Load(source))["gap"], reach / 10, reach);
    }

    private static string Program(string statements) =>
        $"data {{ real zero; }} parameters {{ real x; }} model {{ {statements} }}";
}
