using System.Text.Json.Nodes;

namespace Sdgm.Bench;

/// <summary>A large crossed design beside lme4. Its time is the fit alone, and ours the whole process.</summary>
internal sealed class InstEval(Runner runner)
{
    private const string Formula = "y ~ service + (1 | s) + (1 | d)";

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

    /// <summary>Each seed is a round, in which lmer, the program and the formula take turns.</summary>
    public void Run(IEnumerable<int> seeds)
    {
        string model = runner.InScratch("crossed.sdgm");
        string table = runner.InScratch("ratings.csv");
        File.WriteAllText(model, Crossed);
        Markdown.Header(
            "InstEval",
            "Seed",
            "Ours, CPU s",
            "lmer, CPU s",
            "lmer over ours",
            "Verdict",
            "Draws from",
            "Largest gap in beta, sd"
        );
        List<(string Form, double Ratio)> ratios = [];
        foreach (int seed in seeds)
        {
            // The peer also writes the table.
            JsonNode peer = runner.Peer("insteval", table, Formula);
            double peerSeconds = (double)peer["seconds"]!;
            void Time(string form, params string[] source)
            {
                // This fills the cache, for a formula too.
                runner.Sdgmc(["graph", .. source, "--data", table]);
                Measured run = runner.Sdgmc(["run", .. source, "--data", table, "--seed", $"{seed}"]);
                IEnumerable<double> estimates = peer["fixed"]!.AsArray().GetValues<double>();
                double gap = estimates.Select((each, i) => run.Summary[$"beta[{i + 1}]"].DistanceTo(each)).Max();
                ratios.Add((form, peerSeconds / run.CpuSeconds));
                Markdown.Row(
                    form,
                    $"{seed}",
                    $"{run.CpuSeconds:F2}",
                    $"{peerSeconds:F2}",
                    $"{ratios[^1].Ratio:F2}",
                    (string)run.Fit["verdict"]!,
                    (string)run.Fit["draws_from"]!,
                    $"{gap:F2}"
                );
            }

            Time("program", model);
            Time("formula", "--formula", Formula);
        }

        foreach (IGrouping<string, double> form in ratios.GroupBy(each => each.Form, each => each.Ratio))
            Markdown.Row(form.Key, "Median", "", "", $"{Runner.Median(form):F2}", "", "", "");
    }
}
