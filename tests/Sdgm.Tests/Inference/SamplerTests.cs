using MathNet.Numerics.Distributions;
using Sdgm.Results.Draws;
using Sdgm.Results.Statistics;
using Sdgm.Runtime.Threads;

namespace Sdgm.Tests;

public class SamplerTests
{
    /// <summary>
    /// Simulation-based calibration (Talts et al., 2018): the rank of the truth among posterior draws is uniform.
    /// </summary>
    [Fact]
    public void RanksOfSimulatedTruthsAreUniform()
    {
        const int Simulations = 200;
        const int Bins = 8;
        var model = Model.Compile(
            """
            data { array[6] int y; }
            parameters { real mu; real<lower=0> tau; vector[6] b; }
            model { mu ~ normal(1, 1); tau ~ lognormal(-0.5, 0.4); b ~ normal(mu, tau); y ~ poisson_log(b); }
            """
        );
        var random = new Random(11);
        Dictionary<string, int[]> counts = new[] { "mu", "tau", "b[1]" }.ToDictionary(name => name, _ => new int[Bins]);
        for (int simulation = 0; simulation < Simulations; simulation++)
        {
            double mu = Normal.Sample(random, 1, 1);
            double tau = LogNormal.Sample(random, -0.5, 0.4);
            double[] b = [.. Enumerable.Range(0, 6).Select(_ => Normal.Sample(random, mu, tau))];

            // A rough Gaussian map leaves the sampler itself to get the shape right.
            FitResult result = model
                .Bind(new ModelData().Set("y", b.Select(effect => Poisson.Sample(random, Math.Exp(effect))).ToArray()))
                .Sample(
                    new()
                    {
                        Seed = simulation,
                        Draws = 400,
                        Family = "gva",
                        Iterations = 20,
                    }
                );
            foreach ((string name, double truth) in new[] { ("mu", mu), ("tau", tau), ("b[1]", b[0]) })
                counts[name][result.Draws(name).Count(draw => draw < truth) * Bins / 401]++;
        }

        const double Expected = Simulations / (double)Bins;
        Assert.All(counts.Values, bins =>
            Assert.InRange(
                bins.Sum(count => (count - Expected) * (count - Expected) / Expected),
                0,
                ChiSquared.InvCDF(Bins - 1, 0.999)
            )
        );
    }

    // The expected figures are from R's posterior 1.4 and loo 2.5, on the series that Noise makes.
    [Theory]
    [InlineData(500, 0.6, 0, 0, 1139.93274765, 1871.78023063, 1.00595884079)]
    [InlineData(101, -0.5, 0, 0, 2322.47198959, 857.035760071, 1.00242823615)]
    [InlineData(200, 0.95, 0.3, 0, 32.4689657062, 69.0853410121, 1.20379751438)]
    [InlineData(250, 0.3, 0, 0.7, 1223.72874355, 1642.40378043, 1.00132680605)]
    public void MixingAgreesWithR(
        int length,
        double correlation,
        double sd,
        double rounding,
        double bulk,
        double tail,
        double rhat
    )
    {
        double[] draws = Noise(8 * length);
        for (int i = 8; i < draws.Length; i++)
            draws[i] += correlation * draws[i - 8];
        draws =
        [
            .. draws
                .Select((draw, i) => draw + sd * (i % 8))
                .Select(draw => rounding == 0 ? draw : Math.Floor(draw / rounding)),
        ];
        double[] sorted = new double[draws.Length];
        int[] origins = new int[draws.Length];
        Ordering.Sort(draws, sorted, origins);
        Assert.Equal(draws.Order(), sorted);
        Mixing mixing = new ChainDiagnostics(8).Of(sorted, origins);
        Near(bulk, mixing.BulkEss, 1e-7);
        Near(tail, mixing.TailEss, 1e-7);
        Near(rhat, mixing.Rhat, 1e-7);
    }

    [Theory]
    [InlineData(1000, 0.1, 0.385059753083)]
    [InlineData(4000, 0.4, 0.851960126556)]
    [InlineData(100, -1, -0.689604167715)]
    public void ParetoShapeAgreesWithR(int count, double scale, double khat) =>
        Near(khat, ParetoTail.Shape([.. Noise(count).Select(z => scale * z * z)]), 1e-7);

    [Fact]
    public void ALargeVariableKeepsSomeDrawsAndAllItsMoments()
    {
        CompiledModel model = Load("parameters { real a; vector[100] b; }");
        var table = new DrawTable(model.Outputs, 4000, new(MaxValues: 50_000));
        var outputs = new OutputBatch(model, new(1, RandomPurpose.Draws));
        for (int batch = 0; batch < 500; batch++)
            table.Add(outputs.At(RandomPoints(101, batch, sd: 2)));
        Assert.Equal((4000, 4000L), (table[0].Length, table.Moments.Count));
        Assert.InRange(table[1].Length, 300, 500);
        Summary row = SummarisedDraws.Of(table, areChains: true, Team.Alone).Summaries[100];
        Near(2, row.Sd, 0.04);
        Near(3.29, row.Q95, 0.2);
    }

    // Normal scores of the Lehmer generator, which R can repeat exactly.
    private static double[] Noise(int count)
    {
        long state = 1;
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ =>
                {
                    state = state * 48271 % int.MaxValue;
                    return Special.InversePhi(state / (double)int.MaxValue);
                }),
        ];
    }
}
