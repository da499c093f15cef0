using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Known.Nonlinear;

/// <summary>The two means of a mixture of normals, whose labels can be swapped.</summary>
internal sealed class LabelModes : ConditionallyGaussian
{
    private const double PriorSd = 5;

    // The grid has so many points on each side, and reaches so many standard errors past the clusters' means.
    private const int Side = 200;
    private const double Reach = 10;

    private readonly double[] points;

    public LabelModes(Dice dice)
        : base(dice)
    {
        int perCluster = dice.LogBetween(10, 50);
        double centre = dice.Gaussian();
        double halfGap = dice.Uniform(1.5, 4);
        double[] y =
        [
            .. dice.Gaussians(perCluster).Select(noise => centre - halfGap + noise),
            .. dice.Gaussians(perCluster).Select(noise => centre + halfGap + noise),
        ];
        double halfRange = halfGap + Reach / Math.Sqrt(perCluster);
        points = MathNet.Numerics.Generate.LinearSpaced(Side, centre - halfRange, centre + halfRange);

        double[][] densities =
        [
            .. points.Select(mean => y.Select(each => Math.Exp(Grid.LogNormal(each - mean, 1))).ToArray()),
        ];
        double LogDensity(int first, int second) =>
            Grid.LogNormal(double.Hypot(points[first], points[second]), PriorSd * PriorSd)
            + densities[first].Zip(densities[second], (one, other) => Math.Log(one + other)).Sum();
        double[] logDensities =
        [
            .. Enumerable.Range(0, Side * Side).Select(cell => LogDensity(cell / Side, cell % Side)),
        ];
        double highest = logDensities.Max();
        Weights = Array.ConvertAll(logDensities, each => Math.Exp(each - highest));

        Variables = [new("mu", 2)];
        Data = new()
        {
            ["N"] = y.Length,
            ["y"] = y,
            ["prior_sd"] = PriorSd,
        };
    }

    public override string Program =>
        """
            data {
              int<lower=1> N;
              vector[N] y;
              real<lower=0> prior_sd;
            }
            parameters {
              vector[2] mu;
            }
            model {
              mu ~ normal(0, prior_sd);
              for (n in 1:N) target += log_mix(0.5, normal_lpdf(y[n] | mu[1], 1), normal_lpdf(y[n] | mu[2], 1));
            }
            """;

    protected override double[] Weights { get; }

    protected override (double Mean, double Variance) Given(int state, Contrast contrast) =>
        (contrast.Of([points[state / Side], points[state % Side]]), 0);
}
