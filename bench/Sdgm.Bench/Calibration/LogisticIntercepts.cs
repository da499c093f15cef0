using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Calibration;

/// <summary>A logistic model with an intercept for each subject, in centred form.</summary>
internal sealed class LogisticIntercepts : Generative
{
    private const int Subjects = 50;
    private const int Rows = 5 * Subjects;

    public override string Name => "logistic";

    public override string Program =>
        """
            data {
              int N, J;
              array[N] int subject, y;
              vector[N] x;
            }
            parameters {
              vector[2] beta;
              real<lower=0> tau;
              vector[J] u;
            }
            model {
              beta ~ std_normal();
              tau ~ normal(0, 1.5);
              u ~ normal(0, tau);
              y ~ bernoulli_logit(beta[1] + beta[2] * x + u[subject]);
            }
            """;

    public override Variable[] Globals => [new("beta", 2), new("tau")];

    public override Variable[] Locals => [new("u", Subjects)];

    public override Dictionary<string, object> Design =>
        new()
        {
            ["N"] = Rows,
            ["J"] = Subjects,
            ["subject"] = ForEach(Rows, row => row % Subjects + 1),
            ["x"] = ForEach(Rows, X),
        };

    public override Parameters DrawFromPrior(Dice dice)
    {
        double tau = HalfNormal(dice, 1.5);
        return new()
        {
            ["beta"] = dice.Gaussians(2),
            ["tau"] = [tau],
            ["u"] = dice.Gaussians(Subjects, tau),
        };
    }

    public override IEnumerable<Observation> Observations(Parameters given) =>
        ForEach(Rows, row =>
            Observation.Binary(given["beta"][0] + given["beta"][1] * X(row) + given["u"][row % Subjects])
        );

    private static double X(int row) => 0.5 * (row / Subjects) - 1;
}
