using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Known.Nonlinear;

/// <summary>Neal's funnel, with no data, from mild up to his own.</summary>
internal sealed class PriorFunnel : KnownPosterior
{
    private readonly Dice dice;
    private readonly double sdOfLogVariance;

    public PriorFunnel(Dice dice, int size)
    {
        this.dice = dice;
        sdOfLogVariance = dice.LogUniform(0.3, 3);
        Variables = [new("log_variance"), new("u", size - 1)];
        Data = new() { ["J"] = size - 1, ["sd_log_variance"] = sdOfLogVariance };
    }

    public override string Program =>
        """
            data {
              int<lower=1> J;
              real<lower=0> sd_log_variance;
            }
            parameters {
              real log_variance;
              vector[J] u;
            }
            model {
              log_variance ~ normal(0, sd_log_variance);
              u ~ normal(0, exp(log_variance / 2));
            }
            """;

    public override Reference Truth(Contrast contrast)
    {
        double[] weights = contrast.Dense(Elements.Length);
        double norm = Math.Sqrt(weights.Skip(1).Sum(weight => weight * weight));
        return Reference.Simulated(() =>
        {
            double logVariance = dice.Gaussian(0, sdOfLogVariance);
            return dice.Gaussian(weights[0] * logVariance, norm * Math.Exp(logVariance / 2));
        });
    }
}
