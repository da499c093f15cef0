using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Calibration;

/// <summary>Poisson counts with crossed effects in non-centred form. Each subject meets some of the items.</summary>
internal sealed class CrossedCounts : Generative
{
    // These have no common factor, so rows that take each in turn never repeat a pair.
    private const int Subjects = 30;
    private const int Items = 13;

    private const int Rows = 6 * Subjects;

    public override string Name => "crossed";

    public override string Program =>
        """
            data {
              int N, J, K;
              array[N] int subject, item, y;
            }
            parameters {
              real mu;
              vector<lower=0>[2] tau;
              vector[J] u;
              vector[K] v;
            }
            model {
              mu ~ normal(1, 0.7);
              tau ~ normal(0, 0.6);
              u ~ std_normal();
              v ~ std_normal();
              y ~ poisson_log(mu + tau[1] * u[subject] + tau[2] * v[item]);
            }
            """;

    public override Variable[] Globals => [new("mu"), new("tau", 2)];

    public override Variable[] Locals => [new("u", Subjects), new("v", Items)];

    public override Dictionary<string, object> Design =>
        new()
        {
            ["N"] = Rows,
            ["J"] = Subjects,
            ["K"] = Items,
            ["subject"] = ForEach(Rows, row => row % Subjects + 1),
            ["item"] = ForEach(Rows, row => row % Items + 1),
        };

    public override Parameters DrawFromPrior(Dice dice) =>
        new()
        {
            ["mu"] = [dice.Gaussian(1, 0.7)],
            ["tau"] = [HalfNormal(dice, 0.6), HalfNormal(dice, 0.6)],
            ["u"] = dice.Gaussians(Subjects),
            ["v"] = dice.Gaussians(Items),
        };

    public override IEnumerable<Observation> Observations(Parameters given) => ForEach(Rows, row =>
        {
            double ofSubject = given["tau"][0] * given["u"][row % Subjects];
            double ofItem = given["tau"][1] * given["v"][row % Items];
            return Observation.Count(given["mu"][0] + ofSubject + ofItem);
        });
}
