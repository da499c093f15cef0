using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Known.Nonlinear;

/// <summary>
/// Locals whose departures from a global are measured. For a few of them only the square is, which leaves two modes.
/// </summary>
internal sealed class LocalModes : KnownPosterior
{
    private const int MaxSquared = 12;
    private const double PriorSd = 1.5;

    private readonly Dice dice;
    private readonly double[] y;
    private readonly double sigma;
    private readonly Dictionary<int, Func<double>> drawSquared = [];

    public LocalModes(Dice dice, int size, bool isSymmetric)
    {
        this.dice = dice;
        int locals = size - 1;
        sigma = dice.LogUniform(0.1, 0.5);
        y = dice.Gaussians(locals, PriorSd);
        double[] priorMeans = new double[locals];
        int[] isSquared = new int[locals];
        foreach (int local in dice.Distinct(dice.LogBetween(1, MaxSquared), locals))
        {
            double root = dice.Uniform(1.3, 2.5);
            double logOdds = isSymmetric ? 0 : dice.Sign() * dice.Uniform(0.4, 1.7);
            isSquared[local] = 1;
            y[local] = root * root;
            priorMeans[local] = logOdds * PriorSd * PriorSd / (2 * root);
            double LogDensity(double departure) =>
                Grid.LogNormal(departure - priorMeans[local], PriorSd * PriorSd)
                + Grid.LogNormal(departure * departure - y[local], sigma * sigma);
            var grid = Grid.Of(LogDensity, min: -5, max: 5);
            Func<int> pick = dice.Picker(grid.Weights);
            drawSquared[local] = () => grid.Points[pick()];
        }

        Variables = [new("mu"), new("u", locals)];
        Notable = [.. drawSquared.Keys.Select(local => local + 1)];
        Data = new()
        {
            ["J"] = locals,
            ["y"] = y,
            ["is_squared"] = isSquared,
            ["sigma"] = sigma,
            ["prior_mean"] = priorMeans,
            ["prior_sd"] = PriorSd,
            ["sd_mu"] = sigma,
        };
    }

    public override string Program =>
        """
            data {
              int<lower=1> J;
              vector[J] y;
              array[J] int<lower=0, upper=1> is_squared;
              real<lower=0> sigma;
              vector[J] prior_mean;
              real<lower=0> prior_sd;
              real<lower=0> sd_mu;
            }
            parameters {
              real mu;
              vector[J] u;
            }
            model {
              mu ~ normal(0, sd_mu);
              u ~ normal(mu + prior_mean, prior_sd);
              for (j in 1:J) y[j] ~ normal(is_squared[j] ? square(u[j] - mu) : u[j] - mu, sigma);
            }
            """;

    /// <summary>The global and the departures from it are all independent.</summary>
    public override Reference Truth(Contrast contrast)
    {
        Term[] locals = [.. contrast.Terms.Where(term => term.Element > 0)];
        Term[] squared = [.. locals.Where(term => drawSquared.ContainsKey(term.Element - 1))];
        Term[] plain = [.. locals.Where(term => !drawSquared.ContainsKey(term.Element - 1))];
        double shrinkage = PriorSd * PriorSd / (PriorSd * PriorSd + sigma * sigma);
        double mean = plain.Sum(term => term.Weight * shrinkage * y[term.Element - 1]);
        double weightOfMu = contrast.Terms.Sum(term => term.Weight);
        double sd =
            sigma * Math.Sqrt(weightOfMu * weightOfMu + shrinkage * plain.Sum(term => term.Weight * term.Weight));
        return Reference.Simulated(() =>
            dice.Gaussian(mean, sd) + squared.Sum(term => term.Weight * drawSquared[term.Element - 1]())
        );
    }
}
