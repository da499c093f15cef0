using System.Text.Json.Nodes;

namespace Sdgm.Bench;

/// <summary>Beside R's maximum-likelihood packages. Their time is the fit alone, and ours the whole process.</summary>
internal sealed class BesideMixedModels(Runner runner)
{
    private const string Crossed = """
        data {
          int<lower=1> N, S, D;
          array[N] int<lower=1, upper=S> s;
          array[N] int<lower=1, upper=D> d;
          vector[N] service, y;
        }
        parameters { vector[2] beta; vector<lower=0>[3] scale; vector[S] student; vector[D] lecturer; }
        model {
          scale ~ normal(0, 2);
          student ~ normal(0, scale[1]);
          lecturer ~ normal(0, scale[2]);
          y ~ normal(beta[1] + beta[2] * service + student[s] + lecturer[d], scale[3]);
        }
        """;

    public void Run()
    {
        Markdown.Header("Data", "Peer", "Ours, s", "Peer, s", "Peer over ours", "Largest gap in estimates, sd");
        foreach (
            (string example, string formula, string family) in new[]
            {
                ("six-cities", "y ~ smoke + age + smoke:age + (1 | subject)", "binomial"),
                (
                    "polypharmacy",
                    "y ~ male + nonwhite + log_age + visits_1_5 + visits_6_14 + visits_15_up + inpatient + (1 | subject)",
                    "binomial"
                ),
                ("epilepsy", "y ~ base + treated + I(base * treated) + age + visit + (1 + visit | subject)", "poisson"),
            }
        )
        {
            JsonNode peer = runner.Peer("glmm", runner.InRoot($"examples/{example}/data.csv"), formula, family);
            Row(
                $"examples/{example}",
                "glmmTMB",
                runner.InRoot($"examples/{example}/model.sdgm"),
                [],
                peer,
                "fixed",
                i => $"beta[{i + 1}]"
            );
        }

        File.WriteAllText(runner.InScratch("crossed.sdgm"), Crossed);
        Row(
            "InstEval",
            "lme4",
            runner.InScratch("crossed.sdgm"),
            ["--data", runner.InScratch("ratings.csv")],
            runner.Peer("insteval", runner.InScratch("ratings.csv")),
            "estimates",
            i => i < 2 ? $"beta[{i + 1}]" : $"scale[{i - 1}]"
        );
    }

    private void Row(
        string data,
        string name,
        string model,
        string[] options,
        JsonNode peer,
        string estimates,
        Func<int, string> ourName
    )
    {
        runner.Sdgmc(["compile", model]);
        Measured run = runner.Sdgmc(["run", model, .. options], repeats: 3);
        double gap = peer[estimates]!
            .AsArray()
            .Select(
                (estimate, i) => Math.Abs((double)estimate! - run.Summary[ourName(i)][0]) / run.Summary[ourName(i)][1]
            )
            .Max();
        Markdown.Row(
            data,
            name,
            $"{run.Seconds:F2}",
            $"{(double)peer["seconds"]!:F2}",
            $"{(double)peer["seconds"]! / run.Seconds:F1}",
            $"{gap:F2}"
        );
    }
}
