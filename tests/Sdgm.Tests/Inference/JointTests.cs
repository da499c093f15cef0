using MathNet.Numerics.Distributions;
using Sdgm.Inference.Algebra;
using Sdgm.Inference.Plan;
using Sdgm.Results.Statistics;
using Sdgm.Results.Verdicts;
using Sdgm.Runtime;

namespace Sdgm.Tests;

/// <summary>Directions that sparsity drops are kept, and a verdict sees where they are not.</summary>
public class JointTests
{
    private const int Levels = 1200;
    private const double PriorSd = 100;

    private static readonly FitOptions FitAlone = new() { Refine = false };

    // Adding one number to every u and taking it from every v changes only the prior, so that direction keeps it.
    private static readonly double SdOfEachEffect = PriorSd / Math.Sqrt(2 * Levels);

    [Fact]
    public void CrossedEffectsKeepTheDirectionThatTheDataLeaveFree()
    {
        FitResult fit = CrossedEffects("generated quantities { real total = sum(u); }").Fit(FitAlone);
        Assert.Equal(Verdict.Good, fit.Verdict);
        Near(SdOfEachEffect, fit["u[1]"].Sd, 0.08);
        Near(Levels * SdOfEachEffect, fit["total"].Sd, 0.08);
    }

    [Fact]
    public void WithNoCompletionTheVerdictSeesTheLostDirection()
    {
        FitResult fit = CrossedEffects()
            .Fit(
                FitAlone with
                {
                    Iterations = 600,
                    Tuning = new() { Off = Mechanisms.Completion },
                }
            );
        Assert.InRange(fit["u[1]"].Sd, 0, SdOfEachEffect / 4);
        Assert.Contains(fit.Posterior.Findings.All, finding =>
            finding is Mismatch { Combination: not null, Grade: Grade.Poor }
        );
    }

    /// <summary>The constraint is far stiffer than any element's own prior, whose sds differ.</summary>
    [Fact]
    public void ATightConstraintOnATotalIsKept()
    {
        FitResult fit = Bind(
                """
                transformed data { vector[3000] sds = linspaced_vector(3000, 0.2, 3); }
                parameters { vector[3000] u; }
                model { u ~ normal(0, sds); 50 ~ normal(sum(u), 0.001); }
                generated quantities { real total = sum(u); }
                """
            )
            .Fit(FitAlone);
        Assert.Equal(Verdict.Good, fit.Verdict);
        Near(0, (fit["total"].Mean - 50) / 0.001, 0.15);
        Near(1, fit["total"].Sd / 0.001, 0.08);
        Near(1, fit["u[1]"].Sd / 0.2, 0.08);
        Near(1, fit["u[3000]"].Sd / 3, 0.08);
    }

    /// <summary>Ten observations pin ten directions of 300, and every other keeps its vague prior.</summary>
    [Fact]
    public void ManyGlobalsWithFewObservationsAreFittedExactly()
    {
        FitResult fit = Bind(
                """
                transformed data { matrix[10, 300] W; for (n in 1:10) for (j in 1:300) W[n, j] = sin(n * j * j); }
                parameters { vector[300] u; }
                model { u ~ normal(0, 100); rep_vector(1, 10) ~ normal(W * u, 0.1); }
                generated quantities { real first = W[1] * u; }
                """
            )
            .Fit(FitAlone);
        Assert.Equal(Verdict.Good, fit.Verdict);
        Near(1, fit["first"].Sd / 0.1, 0.08);
    }

    /// <summary>Given the others, each u is nearly free, so every marginal is right without the link.</summary>
    [Fact]
    public void AFamilyThatDropsALinkIsToldByTheTotal()
    {
        FitResult fit = Bind("parameters { vector[1000] u; } model { u ~ std_normal(); 0 ~ normal(sum(u), 12); }")
            .Fit(new() { Family = "gva" });
        Assert.NotEqual(Verdict.Good, fit.Verdict);
        Assert.Contains("the total of u", fit.Warnings[0]);
    }

    /// <summary>The fit shuns the bend, and its map then hides everything beyond it from its own chains.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void ASampleGoesRoundABend(int seed)
    {
        FitResult sample = Bind(
                """
                parameters { real a; real b; }
                model { a ~ std_normal(); b ~ normal(-15 * inv_logit(-4 * a - 5), 0.15); }
                """
            )
            .Sample(new() { Seed = seed });
        Assert.Equal(Verdict.Good, sample.Verdict);
        Near(1, sample["a"].Sd, 0.1);
    }

    [Theory]
    [InlineData(0, 700, 1024)]
    [InlineData(2, 8, 120)]
    public void ChainsThatKeepApartAreWorthFewDraws(double sdOfCentres, double min, double max)
    {
        var random = new Random(1);
        double[] centres = Loops.Numbers(8, chain => sdOfCentres * (chain - 3.5) / 2.45);
        double[] draws = Loops.Numbers(1024, i => centres[i % 8] + Normal.Sample(random, 0, 3));
        Assert.InRange(ShortChains.EffectiveDraws(draws, Summary.OfQuantiles(draws), chains: 8, peers: 1), min, max);
    }

    /// <summary>
    /// The eigenvalues of this second difference are 2 - 2 cos(k pi / (n + 1)), and its vectors are sines.
    /// </summary>
    [Fact]
    public void LanczosFindsTheEndsOfASpectrum()
    {
        const int Size = 16;
        static double[] Differences(double[] x) =>
            Loops.Numbers(Size, i => 2 * x[i] - x.ElementAtOrDefault(i - 1) - x.ElementAtOrDefault(i + 1));
        void InLanes(LaneArray vectors, LaneArray images) =>
            LaneBlocks
                .From(Loops.Items(Lanes.Count, lane => Differences(LaneBlocks.LaneOf(vectors, lane))), 0)
                .Numbers.CopyTo(images.Numbers);

        List<RitzPair>[] spectra =
        [
            Lanczos.Run(Differences, Loops.Numbers(Size, i => Math.Exp(-i)), maxSteps: Size),
            new BlockLanczos(InLanes, Size, new(seed: 1, RandomPurpose.Completion)).Run(maxSteps: 2),
        ];
        Assert.All(spectra, spectrum =>
        {
            double angle = Math.PI / (Size + 1);
            Near(2 - 2 * Math.Cos(angle), spectrum[0].Value, 1e-8);
            Near(2 + 2 * Math.Cos(angle), spectrum[^1].Value, 1e-8);
            Near(Math.Sin(3 * angle) * Math.Sqrt(2.0 / (Size + 1)), Math.Abs(spectrum[0].Vector()[2]), 1e-6);
        });
    }

    private static BoundModel CrossedEffects(string quantities = "")
    {
        const int Rows = 8 * Levels;
        var random = new Random(5);
        int[] Shuffled() => [.. Enumerable.Range(0, Rows).Select(n => 1 + n % Levels).OrderBy(_ => random.Next())];
        return Model
            .Compile(
                $$"""
                data { array[{{Rows}}] int a; array[{{Rows}}] int b; vector[{{Rows}}] y; }
                parameters { vector[{{Levels}}] u; vector[{{Levels}}] v; }
                model { u ~ normal(0, {{PriorSd}}); v ~ normal(0, {{PriorSd}}); y ~ normal(u[a] + v[b], 0.3); }
                {{quantities}}
                """
            )
            .Bind(
                new ModelData()
                    .Set("a", Shuffled())
                    .Set("b", Shuffled())
                    .Set("y", Loops.Numbers(Rows, _ => Normal.Sample(random, 0, 0.3)))
            );
    }
}
