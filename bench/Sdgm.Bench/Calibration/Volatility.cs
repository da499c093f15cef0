using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Calibration;

/// <summary>A state space model: the log variance of a series follows a stationary autoregression.</summary>
internal sealed class Volatility : Generative
{
    private const int Steps = 200;

    public override string Name => "volatility";

    public override string Program =>
        """
            data {
              int T;
              vector[T] y;
            }
            parameters {
              real mu;
              real<lower=-1, upper=1> phi;
              real<lower=0> sigma;
              vector[T] h;
            }
            model {
              mu ~ std_normal();
              target += beta_lpdf((phi + 1) / 2 | 20, 2);
              sigma ~ lognormal(-1, 0.4);
              h[1] ~ normal(0, sigma / sqrt(1 - square(phi)));
              for (t in 2:T) h[t] ~ normal(phi * h[t - 1], sigma);
              y ~ normal(0, exp((mu + h) / 2));
            }
            """;

    public override Variable[] Globals => [new("mu"), new("phi"), new("sigma")];

    public override Variable[] Locals => [new("h", Steps)];

    public override Dictionary<string, object> Design => new() { ["T"] = Steps };

    public override Parameters DrawFromPrior(Dice dice)
    {
        double phi = Correlation(dice, 20, 2);
        double sigma = Math.Exp(dice.Gaussian(-1, 0.4));
        double[] states = dice.Gaussians(Steps, sigma);
        states[0] /= Math.Sqrt(1 - phi * phi);
        for (int t = 1; t < Steps; t++)
            states[t] += phi * states[t - 1];
        return new()
        {
            ["mu"] = [dice.Gaussian()],
            ["phi"] = [phi],
            ["sigma"] = [sigma],
            ["h"] = states,
        };
    }

    public override IEnumerable<Observation> Observations(Parameters given) =>
        given["h"].Select(state => Observation.Gaussian(0, Math.Exp((given["mu"][0] + state) / 2)));
}
