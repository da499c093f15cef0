using Sdgm.Inference.Algebra;
using Sdgm.Inference.Mcmc;
using Sdgm.Inference.Measurement;
using Sdgm.Inference.Transports;
using Sdgm.Results.Verdicts;
using Sdgm.Runtime;
using Sdgm.Runtime.Threads;
using Sdgm.Structure;

namespace Sdgm.Tests;

public class ModeTests
{
    /// <summary>Every scattered start lies in the mode at zero, which has next to no weight.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void ABetterModeNearTheFirstIsFound(int seed)
    {
        FitResult fit = Bind(
                """
                parameters { real x; }
                model { target += log_sum_exp(normal_lpdf(x | 0, 10) - 15, normal_lpdf(x | 100, 8)); }
                """
            )
            .Fit(new() { Seed = seed });
        Assert.InRange(fit["x"].Mean, 98, 102);
    }

    [Theory]
    [InlineData(
        "vector[2] loading; vector[40] score;",
        "loading ~ normal(0, 2); score ~ std_normal(); for (k in 1:2) y ~ normal(loading[k] * score, 0.3);",
        "Changing the sign of loading and score"
    )]
    [InlineData(
        "vector[3] b;",
        "b ~ normal([1, 0, 2], 5); y ~ normal(b[1] + b[3] * y, 1); 4 ~ normal(b[2]^2, 0.1);",
        "Changing the sign of b[2]"
    )]
    [InlineData(
        "real<lower=0, upper=1> p; real low; real high;",
        "[low, high] ~ normal(0, 5); for (x in y) target += log_mix(p, -2 * (x - low)^2, -2 * (x - high)^2);",
        "Swapping two labels"
    )]
    [InlineData(
        "simplex[3] p; vector[3] mu;",
        "mu ~ normal(0, 5); for (n in 1:40) target += log_sum_exp(log(p) - 8 * square(y[n] - mu));",
        "Swapping two labels in mu and p"
    )]
    public void AnExactSymmetryGetsOneVerdictOnEverySeed(string parameters, string statements, string advice)
    {
        BoundModel posterior = Bind(
            $"data {{ vector[40] y; }} parameters {{ {parameters} }} model {{ {statements} }}",
            $$"""{"y": {{Json(Loops.Numbers(40, n => 3 * (n % 5 / 2 - 1) + 0.01 * n))}}}"""
        );
        Assert.All([1, 2, 3], seed =>
        {
            FitResult fit = posterior.Fit(new() { Seed = seed });
            Assert.Equal(Verdict.Poor, fit.Verdict);
            Assert.StartsWith(advice, fit.Warnings[0]);
        });
    }

    /// <summary>
    /// One element in 200 has a narrow second mode, far from every start, with a third of its weight.
    /// </summary>
    [Fact]
    public void ASecondModeOfOneLocalIsFound()
    {
        FitResult fit = Bind(
                """
                parameters { vector[200] u; }
                model {
                  for (j in 1:200)
                    target += log_sum_exp(-50 * u[j]^2, -200 * (u[j] - 6)^2 - (j == 77 ? 0 : 30));
                }
                """
            )
            .Fit();
        Assert.Contains(fit.Posterior.Findings.All, finding => finding is SeparateModes { Variable: "u[77]" });
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ASmallModelIsSearchedWidely(int seed)
    {
        const double Frequency = 11.3;
        double[] times = Loops.Numbers(40, n => 7 * Math.Sqrt(n / 40.0));
        FitResult fit = Bind(
                """
                data { vector[40] t; vector[40] y; }
                parameters { real<lower=0, upper=15> w; real<lower=0> a; }
                model { a ~ normal(0, 2); y ~ normal(a * sin(w * t), 0.5); }
                """,
                $$"""{"t": {{Json(times)}}, "y": {{Json(times.Select(t => Math.Sin(Frequency * t)))}}}"""
            )
            .Fit(new() { Seed = seed });
        Near(Frequency, fit["w"].Mean, 0.002);
        Assert.InRange(fit.Posterior.Steps.Sum(step => step.Search?.Starts ?? 0), 300, 5000);
    }

    /// <summary>
    /// The data allow a straight line, so vague priors put most of the mass where both parameters are huge.
    /// </summary>
    [Fact]
    public void BroadMassFarAlongARidgeIsFound()
    {
        FitResult fit = Bind(
                """
                parameters { real top; real<lower=0> half; }
                model {
                  [top, half] ~ normal(0, 1e5);
                  for (x in 1:10) 10.0 * x / (5 + x) ~ normal(top * x / (half + x), 0.6);
                }
                """
            )
            .Fit(new() { Refine = false });
        Assert.Equal(Verdict.Poor, fit.Verdict);
    }

    [Fact]
    public void ASpikeAtZeroIsFound()
    {
        FitResult fit = Bind(
                """
                parameters { vector[2] b; }
                model {
                  for (j in 1:2) target += log_mix(0.5, normal_lpdf(b[j] | 0, 0.0005), normal_lpdf(b[j] | 0, 3));
                  [5, 1.1] ~ normal(b, 0.5);
                }
                """
            )
            .Fit(new() { Refine = false });
        Assert.Equal(Verdict.Poor, fit.Verdict);
        Assert.Contains("b[2]", fit.VerdictText);
    }

    [Fact]
    public void ARingIsOneMode()
    {
        FitResult fit = Bind("parameters { real x; real y; } model { 3 ~ normal(hypot(x, y), 0.15); }").Fit();
        Assert.Equal(Verdict.Good, fit.Verdict);
        Near(3 / Math.Sqrt(2), fit["x"].Sd, 0.1);
    }

    [Theory]
    [InlineData(2, true)]
    [InlineData(12, false)]
    public void ChainsCrossOnlyAShallowValley(double centre, bool isEasy)
    {
        CompiledModel model = Load(
            $$"""
            parameters { real x; }
            model { target += log_sum_exp(normal_lpdf(x | -{{centre}}, 1), normal_lpdf(x | {{centre}}, 1)); }
            """
        );
        var precision = new SparseSymmetric(new SparsePattern([0], [0, 0], rows: []));
        precision.Diagonal[0] = 1;
        var best = new Gaussian([centre], precision, Elbo: 0);
        Gaussian rival = best with { Mean = [-centre] };
        var maps = new PerThread<Approximation>(Team.Alone, _ =>
            new(new IdentityTransport(model), Family.Gaussian, rival)
        );
        var chains = new Chains(maps, new(CostOfBatch: 100), new(Seed: 1));
        Assert.Equal(isEasy, ValleyCrossing.IsEasy(chains, rival, best, new(Seed: 1)));
    }
}
