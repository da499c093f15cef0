namespace Sdgm.Tests;

/// <summary>Chains with states that cannot be reached, or that are left too unlikely for a double.</summary>
public class HiddenMarkovTests
{
    private const string Source = """
        functions {
          real by_hand(matrix log_omega, matrix Gamma, vector rho, int is_pairwise) {
            vector[2] alpha = log(rho) + log_omega[ : , 1];
            for (t in 2:cols(log_omega)) {
              vector[2] before = alpha;
              for (k in 1:2) {
                vector[2] ways = before + log(Gamma[ : , k]);
                alpha[k] = (is_pairwise ? log_sum_exp(ways[1], ways[2]) : log_sum_exp(ways)) + log_omega[k, t];
              }
            }
            return log_sum_exp(alpha);
          }
        }
        data { matrix[2, 3] pattern; matrix[2, 2] Gamma; vector[2] rho; int way; }
        parameters { real a; }
        transformed parameters { matrix[2, 3] log_omega = a * pattern; }
        model {
          target += way == 0 ? hmm_marginal(log_omega, Gamma, rho) : by_hand(log_omega, Gamma, rho, way == 1);
        }
        generated quantities {
          matrix[2, 3] chance = hmm_hidden_state_prob(log_omega, Gamma, rho);
          array[3] int state = hmm_latent_rng(log_omega, Gamma, rho);
        }
        """;

    // At a = -2000 one path has all the probability.
    [Theory]
    [InlineData("[[0, 1, 0], [0, 0, 0]]", "[[1, 0], [0.5, 0.5]]", "[1, 0]", 1, 1, "111")]
    [InlineData("[[0, 3, 0], [1, 0, 0]]", "[[1, 0], [0, 1]]", "[0.5, 0.5]", 1, 0.5, "222")]
    [InlineData("[[1, 0, 1], [0, 1, 0]]", "[[0.5, 0.5], [0.5, 0.5]]", "[1, 0]", 1, 0.25, "112")]
    [InlineData("[[0, 1, 0], [0, 0, 3]]", "[[0.5, 0.5], [0, 1]]", "[1, 0]", 1, 0.25, "111")]
    public void TheOnlyLikelyPathIsFound(string pattern, string gamma, string rho, int slope, double prior, string path)
    {
        const double A = -2000;
        for (int way = 0; way < 3; way++)
        {
            string data = $$"""{"pattern": {{pattern}}, "Gamma": {{gamma}}, "rho": {{rho}}, "way": {{way}}}""";
            CompiledModel model = Load(Source, data);
            (double value, double[] gradient) = Evaluate(model, A);
            Near(slope * A + Math.Log(prior), value, 1e-14);
            Near(slope, gradient[0], 1e-12);
            Numerical.GradientMatches(model, RandomPoints(1, seed: 1));

            Dictionary<string, double> outputs = Outputs(model, A);
            for (int t = 1; t <= path.Length; t++)
            {
                Assert.Equal(path[t - 1] - '0', outputs[$"state[{t}]"]);
                Near(1, outputs[$"chance[{path[t - 1]},{t}]"], 1e-14);
            }
        }
    }
}
