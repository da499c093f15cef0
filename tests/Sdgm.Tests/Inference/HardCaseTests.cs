namespace Sdgm.Tests;

/// <summary>Each of these ends in a right answer or a true warning.</summary>
public class HardCaseTests
{
    private const string Schools = """
        transformed data { vector[8] y = [28, 8, -3, 7, -1, 1, 18, 12]', se = [15, 10, 16, 11, 9, 11, 10, 18]'; }
        parameters { real mu; real<lower=0> tau; vector[8] theta; }
        model { mu ~ normal(0, 5); tau ~ cauchy(0, 5); theta ~ normal(mu, tau); y ~ normal(theta, se); }
        """;

    public static TheoryData<bool> BothMethods => [false, true];

    [Theory]
    [MemberData(nameof(BothMethods))]
    public void ACentredFunnel(bool samples)
    {
        // With mu and theta integrated out, the posterior of tau has its median at 2.75 and its 90% interval from 0.25
        // to 9.8.
        FitResult result = Infer(Schools, samples);
        bool isRight =
            Math.Abs(result["tau"].Q50 - 2.75) < 0.4 * 2.9
            && Math.Abs(Math.Log((result["tau"].Q95 - result["tau"].Q5) / 9.55)) < 0.4;
        Assert.True(isRight || result.Verdict != Verdict.Good, result.ToString());
        Assert.True(!samples || isRight, result.ToString());
    }

    [Theory]
    [MemberData(nameof(BothMethods))]
    public void TwoSeparatedModes(bool samples) =>
        IsPoorBecause(
            "separate modes, which differ in x",
            Infer(
                "parameters { real y; real x; } model { y ~ std_normal(); "
                    + "target += log_mix(0.4, normal_lpdf(x | -6, 0.5), normal_lpdf(x | 6, 0.5)); }",
                samples
            )
        );

    [Theory]
    [InlineData("parameters { real a; real lost; } model { a ~ std_normal(); }", "lost", false)]
    [InlineData("parameters { real a; real lost; } model { a ~ std_normal(); }", "lost", true)]
    [InlineData("parameters { real a; real<lower=0> lost; } model { a ~ std_normal(); }", "lost", false)]
    [InlineData(
        "parameters { real slope; } model { {0, 0, 1, 1} ~ bernoulli_logit(slope * [-2, -1, 1, 2]); }",
        "slope",
        false
    )]
    [InlineData(
        "parameters { real slope; } model { {0, 0, 1, 1} ~ bernoulli_logit(slope * [-2, -1, 1, 2]); }",
        "slope",
        true
    )]
    public void AnImproperPosteriorIsNamed(string source, string culprit, bool samples) =>
        IsPoorBecause($"improper: {culprit} ", Infer(source, samples));

    [Theory]
    [InlineData("parameters { real a; real b; } model { [1, 2, 3] ~ normal(a + b, 1); }")]
    [InlineData(
        "parameters { real a; vector[3] b; real c; } "
            + "model { for (i in 1:60) (i % 7 < 3) ~ bernoulli_logit(a + b[1 + i % 3] + c * sin(i)); }"
    )]
    [InlineData(
        "parameters { real a; vector[30] b; real<lower=0> s; } "
            + "model { for (i in 1:120) sin(i * i) ~ normal(a + b[1 + i % 30], s); }"
    )]
    public void AnEndlessRidgeIsNamed(string source) =>
        Assert.All(Enumerable.Range(1, 4), seed =>
            Assert.Matches(@"improper: (a|b\S*) grows", Bind(source).Fit(new() { Seed = seed }).VerdictText)
        );

    [Fact]
    public void TheStartAvoidsGroundWithADensityButNoGradient()
    {
        // The first Newton step overshoots to past 45, where the gradient is zero times infinity.
        FitResult fit = Bind(
                "parameters { real x; } model { target += -5 * log1p_exp(10 - x) - 0.4 * log1p_exp(x - 10) + "
                    + "0 * sqrt(fmax(45 - x, 0)); }"
            )
            .Fit(new() { Init = new ModelData().Set("x", 0) });
        Assert.True(fit.Converged);
        Near(
            10 + MathNet.Numerics.SpecialFunctions.DiGamma(5) - MathNet.Numerics.SpecialFunctions.DiGamma(0.4),
            fit["x"].Mean,
            0.03
        );
    }

    [Fact]
    public void SeparatedDataWithAProperPrior()
    {
        // The mean and sd come from numerical integration.
        FitResult fit = Infer(
            "parameters { real slope; } model { slope ~ normal(0, 10); {0, 0, 1, 1} "
                + "~ bernoulli_logit(slope * [-2, -1, 1, 2]); }",
            samples: false
        );
        (double mean, double sd) = Moments(
            b => -b * b / 200 - 2 * Math.Log(1 + Math.Exp(-b)) - 2 * Math.Log(1 + Math.Exp(-2 * b)),
            -20,
            60
        );
        Near(0, (fit["slope"].Mean - mean) / sd, 0.1);
        Near(1, fit["slope"].Sd / sd, 0.1);
    }

    [Theory]
    [MemberData(nameof(BothMethods))]
    public void APoissonRateWhoseTailOverflows(bool samples)
    {
        FitResult result = Infer(
            "parameters { real b; } model { b ~ std_normal(); 0 ~ poisson_log(1000 * b); }",
            samples
        );
        (double mean, double sd) = Moments(b => -b * b / 2 - Math.Exp(1000 * b), -8, 0.02);
        bool isRight = Math.Abs(result["b"].Mean - mean) < 0.25 * sd && Math.Abs(result["b"].Sd / sd - 1) < 0.25;
        Assert.True(isRight, result.ToString());
    }

    [Theory]
    [MemberData(nameof(BothMethods))]
    public void NoData(bool samples)
    {
        FitResult result = Infer("parameters { real<lower=0> x; } model { x ~ gamma(3, 2); }", samples);
        Assert.Equal(Verdict.Good, result.Verdict);
        Near(1.5, result["x"].Mean, 0.04);
        Near(0, result.LogEvidence, 0.02);
    }

    [Theory]
    [MemberData(nameof(BothMethods))]
    public void NoParameters(bool samples) =>
        Near(3, Infer("generated quantities { int n = poisson_rng(3); }", samples)["n"].Mean, 0.04);

    [Fact]
    public void ACapOfTenIterations()
    {
        FitResult fit = Bind(Schools).Fit(new() { Iterations = 10, Refine = false });
        IsPoorBecause("cap of 10 iterations", fit);
        Assert.False(fit.Converged);
        Assert.All(fit.Summaries, row => Assert.True(row.Sd > 0));
    }

    [Fact]
    public void TheSamplerMendsAPoorFit()
    {
        FitResult result = Bind(
                "parameters { real x; real y; } model { x ~ student_t(5, 0, 1); y ~ normal(sin(2 * x), 0.4); }"
            )
            .Sample(
                new()
                {
                    Family = "gva",
                    Iterations = 1,
                    Draws = 64_000,
                }
            );
        Near(2.015, result["x"].Q95, 0.08);
        Near(0, result["y"].Mean, 0.05);
    }

    [Fact]
    public void AFitThatIsTooNarrowIsNotCalledGood()
    {
        FitResult fit = Example("six-cities").Fit(new() { Family = "gva" });
        Assert.NotEqual(Verdict.Good, fit.Verdict);
        Assert.Contains("call Sample", fit.VerdictText);
    }

    [Fact]
    public void AnUndeclaredBoundIsReportedAndRespected()
    {
        FitResult fit = Infer(
            "parameters { real x; }\nmodel { if (x < 0) reject(\"negative\");\nx ~ normal(1, 1); }",
            samples: false
        );
        Assert.True(fit.Draws("x").Min() >= 0);
        Near(1.2876, fit["x"].Mean, 0.05);
        Assert.Contains(fit.Warnings, warning =>
            warning.Contains("no density") && warning.Contains("model.sdgm:2: negative")
        );
    }

    [Fact]
    public void AWallInTheDensityIsNotBlamedOnAGeneratedQuantity()
    {
        FitResult fit = Infer(
            "parameters { real x; }\nmodel { if (x < 0) reject(\"negative\");\nx ~ normal(1, 1); }\n"
                + "generated quantities { real<upper=0> never = x; }",
            samples: false
        );
        Assert.Contains(fit.Warnings, warning =>
            warning.Contains("no density (last at model.sdgm:2: negative)")
            || warning.Contains("left out (last at model.sdgm:2: negative)")
        );
    }

    [Fact]
    public void PredictorsOnAnyScaleWithFlatPriors()
    {
        double[] x = [.. Enumerable.Range(0, 200).Select(i => 1 + 2500.0 * i)];
        double[] y = [.. x.Select((value, i) => 9000 + 0.004 * value + 300 * Math.Sin(7.0 * i))];
        FitResult fit = Bind(
                "data { vector[200] x, y; } parameters { real a, b; real<lower=0> s; } "
                    + "model { y ~ normal(a + b * x, s); }",
                $"{{\"x\": {Json(x)}, \"y\": {Json(y)}}}"
            )
            .Fit();
        (double intercept, double slope) = MathNet.Numerics.Fit.Line(x, y);
        Near(0, (fit["a"].Mean - intercept) / fit["a"].Sd, 0.12);
        Near(0, (fit["b"].Mean - slope) / fit["b"].Sd, 0.12);
        Assert.Equal(Verdict.Good, fit.Verdict);
    }

    [Theory]
    [InlineData(-5)]
    [InlineData(5)]
    public void InitialValuesChooseTheMode(double start) =>
        Near(
            Math.Sign(start) * 6,
            Bind("parameters { real<lower=-20> x; } model { abs(x) ~ normal(6, 0.5); }")
                .Fit(new() { Init = new ModelData().Set("x", start) })["x"]
                .Mean,
            0.02
        );

    [Theory]
    [InlineData("1 ~ normal(0, -exp(x));", "normal_lpdf: sigma is -")]
    [InlineData("3 ~ uniform(0, inv_logit(x));", "this statement adds -Infinity")]
    public void WithNoFinitePointTheStatementIsNamed(string statement, string cause)
    {
        var failure = Assert.Throws<SdgmException>(() =>
            Bind($"parameters {{ real x; }}\nmodel {{ x ~ std_normal();\n{statement} }}").Fit()
        );
        Assert.Equal(FailureKind.Inference, failure.Kind);
        Assert.StartsWith("model.sdgm:3:", failure.Message);
        Assert.Contains(cause, failure.Message);
    }

    [Fact]
    public void TheStoppingRuleIgnoresTheConstant()
    {
        int Iterations(string constant) =>
            Bind(Schools.Replace("model {", $"model {{ target += {constant};")).Fit().Posterior.Optimisation.Iterations;
        Assert.Equal(Iterations("0"), Iterations("-1e6"));
    }

    private static FitResult Infer(string source, bool samples) =>
        samples ? Bind(source).Sample() : Bind(source).Fit(new() { Draws = 4000, Refine = false });

    private static void IsPoorBecause(string cause, FitResult result)
    {
        Assert.Equal(Verdict.Poor, result.Verdict);
        Assert.Contains(cause, result.VerdictText);
    }

    private static (double Mean, double Sd) Moments(Func<double, double> logDensity, double from, double to)
    {
        double Moment(int power) =>
            MathNet.Numerics.Integration.SimpsonRule.IntegrateComposite(
                x => Math.Pow(x, power) * Math.Exp(logDensity(x)),
                from,
                to,
                200_000
            );
        double mean = Moment(1) / Moment(0);
        return (mean, Math.Sqrt(Moment(2) / Moment(0) - mean * mean));
    }
}
