using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Known.Nonlinear;

/// <summary>
/// Groups with known errors about an unknown mean and scale. Weak data make a funnel of the centred form, and strong
/// data of the non-centred one.
/// </summary>
internal sealed class HierarchicalFunnel : ConditionallyGaussian
{
    private const int Globals = 2;
    private const double MuPriorSd = 5;
    private const double TauPriorSd = 2;

    private const string DataBlock = """
        data {
          int<lower=1> J;
          vector[J] y;
          vector<lower=0>[J] sigma;
          real<lower=0> sd_mu;
          real<lower=0> sd_tau;
        }

        """;

    private const string Centred = """
        parameters {
          real mu;
          real<lower=0> tau;
          vector[J] theta;
        }
        model {
          mu ~ normal(0, sd_mu);
          tau ~ normal(0, sd_tau);
          theta ~ normal(mu, tau);
          y ~ normal(theta, sigma);
        }
        """;

    private const string NonCentred = """
        parameters {
          real mu;
          real<lower=0> tau;
          vector[J] z;
        }
        transformed parameters {
          vector[J] theta = mu + tau * z;
        }
        model {
          mu ~ normal(0, sd_mu);
          tau ~ normal(0, sd_tau);
          z ~ std_normal();
          y ~ normal(theta, sigma);
        }
        """;

    private readonly double[] y;
    private readonly double[] sigma;
    private readonly Grid logTau;
    private readonly (double Mean, double Variance)[] mu;

    public HierarchicalFunnel(Dice dice, int size, bool isCentred)
        : base(dice)
    {
        int groups = Math.Max(1, size - Globals);
        double trueMu = dice.Gaussian(0, MuPriorSd);
        double trueTau = dice.LogUniform(0.1, 3);
        double typicalError = dice.LogUniform(0.3, 3);
        sigma = [.. Enumerable.Range(0, groups).Select(_ => typicalError * dice.LogUniform(0.5, 2))];
        y = Array.ConvertAll(sigma, error => dice.Gaussian(trueMu, double.Hypot(trueTau, error)));
        logTau = Grid.Of(LogDensityOfLogTau, min: -40, max: 4);
        mu = Array.ConvertAll(logTau.Points, point => MuGiven(Math.Exp(point)));

        Program = DataBlock + (isCentred ? Centred : NonCentred);
        Variables = [new("mu"), new("tau"), new("theta", groups)];
        Data = new()
        {
            ["J"] = groups,
            ["y"] = y,
            ["sigma"] = sigma,
            ["sd_mu"] = MuPriorSd,
            ["sd_tau"] = TauPriorSd,
        };
    }

    public override string Program { get; }

    protected override double[] Weights => logTau.Weights;

    protected override (double Mean, double Variance) Given(int state, Contrast contrast)
    {
        double tau = Math.Exp(logTau.Points[state]);
        double mean = 0;
        double variance = 0;
        double weightOfMu = 0;
        foreach ((int element, double weight) in contrast.Terms)
        {
            if (element < Globals)
            {
                weightOfMu += element == 0 ? weight : 0;
                mean += element == 1 ? weight * tau : 0;
                continue;
            }

            int group = element - Globals;
            double pooling = sigma[group] * sigma[group] / (sigma[group] * sigma[group] + tau * tau);
            weightOfMu += weight * pooling;
            mean += weight * (1 - pooling) * y[group];
            variance += weight * weight * pooling * tau * tau;
        }

        return (mean + weightOfMu * mu[state].Mean, variance + weightOfMu * weightOfMu * mu[state].Variance);
    }

    private (double Mean, double Variance) MuGiven(double tau)
    {
        double precision = 1 / (MuPriorSd * MuPriorSd);
        double weightedSum = 0;
        for (int group = 0; group < y.Length; group++)
        {
            double weight = 1 / (sigma[group] * sigma[group] + tau * tau);
            precision += weight;
            weightedSum += weight * y[group];
        }

        return (weightedSum / precision, 1 / precision);
    }

    /// <summary>The joint density with mu at its conditional mean, over mu's conditional density there.</summary>
    private double LogDensityOfLogTau(double point)
    {
        double tau = Math.Exp(point);
        (double mean, double variance) = MuGiven(tau);
        double total = point + Grid.LogNormal(tau, TauPriorSd * TauPriorSd);
        total += Grid.LogNormal(mean, MuPriorSd * MuPriorSd) - Grid.LogNormal(0, variance);
        for (int group = 0; group < y.Length; group++)
            total += Grid.LogNormal(y[group] - mean, sigma[group] * sigma[group] + tau * tau);
        return total;
    }
}
