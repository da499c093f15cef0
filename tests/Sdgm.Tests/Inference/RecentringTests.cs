using MathNet.Numerics.Distributions;
using Sdgm.Inference.Measurement;
using Sdgm.Inference.Plan;
using Sdgm.Inference.Transports;
using Sdgm.Results.Draws;
using Sdgm.Results.Statistics;

namespace Sdgm.Tests;

/// <summary>The posterior of mu is normal, about the mean of y, with a variance of 2 over their number.</summary>
public class RecentringTests
{
    private const int Count = 400;

    private static readonly double Sd = Math.Sqrt(2.0 / Count);
    private static readonly double[] Y = [.. Normal.Samples(new Random(3), 2, Math.Sqrt(2)).Take(Count)];

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0.8, 1)]
    [InlineData(-0.5, 0.7)]
    public void AGlobalIsMovedToWhereTheChainsFindIt(double shift, double narrowing)
    {
        BoundModel posterior = Model
            .Compile(
                """
                data { int N; vector[N] y; }
                parameters { real mu; vector[N] b; }
                model { b ~ normal(mu, 1); y ~ normal(b, 1); }
                """
            )
            .Bind(new ModelData().Set("y", Y));
        var options = new InferenceOptions(Family.Gaussian, new(Seed: 1), Draws: 4000);
        using var job = new Job(posterior.Compiled, posterior.Structure.Inner, options, []);
        Start start = new ModeFinder(job).Find();
        Fitted fit = new Fitter(job).Fit(start.Gaussian);
        fit.First.Map.Location[^1] += shift * Sd;
        fit.First.Map.LogScale[^1] += Math.Log(narrowing);

        var recentring = new Recentring(fit);
        Assert.True(new Assessor(job, start.Others).CheckOf(fit).MeasureGlobals(recentring));
        recentring.Apply();
        DrawTable draws = new DrawCollector(job.WorkerModels, options.Draws, job.TableLimits, [], job.Context).Complete(
            fit.Approximations
        );
        Summary mu = job.Summarise(draws, areChains: false).Summaries[0];
        Assert.InRange((mu.Mean - Y.Average()) / Sd, -0.15, 0.15);
        Assert.InRange(mu.Sd / Sd, 0.88, 1.12);
    }
}
