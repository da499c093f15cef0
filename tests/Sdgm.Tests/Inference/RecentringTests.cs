using MathNet.Numerics.Distributions;
using Sdgm.Inference;
using Sdgm.Runtime;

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
        var models = new Workers<CompiledModel>([posterior.Compiled], Team.Alone);
        var options = new InferenceOptions(Family.Gaussian, Seed: 1, Draws: 4000);
        var instances = new PerThread<CompiledModel>(Team.Alone, _ => posterior.Compiled);
        var fitter = new Fitter(instances, models, posterior.Structure.Inner, options, new StageClock());
        Fitted fit = fitter.Plain(fitter.FindStart());
        fit.First.Map.Location[^1] += shift * Sd;
        fit.First.Map.LogScale[^1] += Math.Log(narrowing);

        new CheckingRun(models, fit, options).RecentreFit();

        DrawTable draws = new DrawCollector(models, options.Draws, options).Complete(fit.Approximations);
        Summary mu = Summary.Of(draws, areChains: false, threads: 1)[0];
        Assert.InRange((mu.Mean - Y.Average()) / Sd, -0.15, 0.15);
        Assert.InRange(mu.Sd / Sd, 0.88, 1.12);
    }
}
