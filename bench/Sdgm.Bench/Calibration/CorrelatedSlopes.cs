using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Calibration;

/// <summary>A linear mixed model with correlated intercepts and slopes, in non-centred form.</summary>
internal sealed class CorrelatedSlopes : Generative
{
    private const int Subjects = 20;
    private const int Rows = 6 * Subjects;

    public override string Name => "slopes";

    public override string Program =>
        """
            data {
              int N, J;
              array[N] int subject;
              vector[N] x, y;
            }
            parameters {
              vector[2] beta;
              vector<lower=0>[2] tau;
              real<lower=-1, upper=1> rho;
              real<lower=0> sigma;
              vector[J] u, v;
            }
            model {
              vector[J] intercept = beta[1] + tau[1] * u;
              vector[J] slope = beta[2] + tau[2] * (rho * u + sqrt(1 - square(rho)) * v);
              beta ~ normal(0, 2);
              tau ~ std_normal();
              target += beta_lpdf((rho + 1) / 2 | 2, 2);
              sigma ~ lognormal(0, 0.5);
              u ~ std_normal();
              v ~ std_normal();
              y ~ normal(intercept[subject] + slope[subject] .* x, sigma);
            }
            """;

    public override Variable[] Globals => [new("beta", 2), new("tau", 2), new("rho"), new("sigma")];

    public override Variable[] Locals => [new("u", Subjects), new("v", Subjects)];

    public override Dictionary<string, object> Design =>
        new()
        {
            ["N"] = Rows,
            ["J"] = Subjects,
            ["subject"] = ForEach(Rows, row => row % Subjects + 1),
            ["x"] = ForEach(Rows, X),
        };

    public override Parameters DrawFromPrior(Dice dice) =>
        new()
        {
            ["beta"] = dice.Gaussians(2, sd: 2),
            ["tau"] = [HalfNormal(dice, 1), HalfNormal(dice, 1)],
            ["rho"] = [Correlation(dice, 2, 2)],
            ["sigma"] = [Math.Exp(dice.Gaussian(0, 0.5))],
            ["u"] = dice.Gaussians(Subjects),
            ["v"] = dice.Gaussians(Subjects),
        };

    public override IEnumerable<Observation> Observations(Parameters given) => ForEach(Rows, row =>
        {
            double rho = given["rho"][0];
            double u = given["u"][row % Subjects];
            double v = given["v"][row % Subjects];
            double intercept = given["beta"][0] + given["tau"][0] * u;
            double slope = given["beta"][1] + given["tau"][1] * (rho * u + Math.Sqrt(1 - rho * rho) * v);
            return Observation.Gaussian(intercept + slope * X(row), given["sigma"][0]);
        });

    private static double X(int row) => 0.5 * (row / Subjects) - 1;
}
