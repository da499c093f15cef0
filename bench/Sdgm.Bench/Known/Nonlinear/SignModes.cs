using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Known.Nonlinear;

/// <summary>
/// One factor, whose loading and scores can change sign together. A prior that is off centre makes the modes uneven.
/// </summary>
internal sealed class SignModes : ConditionallyGaussian
{
    private const double PriorSd = 2;

    private readonly double[] y;
    private readonly double noiseVariance;
    private readonly Grid loading;

    public SignModes(Dice dice, int size, bool isSymmetric)
        : base(dice)
    {
        double trueLoading = dice.Uniform(1, 3);
        double sigma = dice.LogUniform(0.2, 1);
        double logOdds = isSymmetric ? 0 : dice.Sign() * dice.Uniform(0.4, 1.7);
        double priorMean = logOdds * PriorSd * PriorSd / (2 * trueLoading);
        noiseVariance = sigma * sigma;

        // The data have just their expected size, so that even a few of them keep the loading from zero.
        double[] raw = dice.Gaussians(size - 1);
        double variance = trueLoading * trueLoading + noiseVariance;
        double stretch = Math.Sqrt(variance / raw.Average(value => value * value));
        y = Array.ConvertAll(raw, value => stretch * value);
        loading = Grid.Of(
            point =>
                Grid.LogNormal(point - priorMean, PriorSd * PriorSd)
                + y.Length * Grid.LogNormal(Math.Sqrt(variance), point * point + noiseVariance),
            min: -20,
            max: 20
        );

        Variables = [new("loading"), new("score", y.Length)];
        Data = new()
        {
            ["N"] = y.Length,
            ["y"] = y,
            ["sigma"] = sigma,
            ["prior_mean"] = priorMean,
            ["prior_sd"] = PriorSd,
        };
    }

    public override string Program =>
        """
            data {
              int<lower=1> N;
              vector[N] y;
              real<lower=0> sigma;
              real prior_mean;
              real<lower=0> prior_sd;
            }
            parameters {
              real loading;
              vector[N] score;
            }
            model {
              loading ~ normal(prior_mean, prior_sd);
              score ~ std_normal();
              y ~ normal(loading * score, sigma);
            }
            """;

    protected override double[] Weights => loading.Weights;

    protected override (double Mean, double Variance) Given(int state, Contrast contrast)
    {
        double point = loading.Points[state];
        double total = point * point + noiseVariance;
        double mean = 0;
        double variance = 0;
        foreach ((int element, double weight) in contrast.Terms)
        {
            mean += weight * (element == 0 ? point : point * y[element - 1] / total);
            variance += element == 0 ? 0 : weight * weight * noiseVariance / total;
        }

        return (mean, variance);
    }
}
