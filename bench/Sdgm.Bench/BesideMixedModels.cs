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
        foreach (MixedExample example in MixedExample.All.Where(example => example.Likelihood != "gaussian"))
            BesideGlmmTmb(example);
        BesideLme4();
    }

    private static void Row(string data, string peerName, Measured run, JsonNode peer, IEnumerable<double> gaps)
    {
        double peerSeconds = (double)peer["seconds"]!;
        Markdown.Row(
            data,
            peerName,
            $"{run.Seconds:F2}",
            $"{peerSeconds:F2}",
            $"{peerSeconds / run.Seconds:F1}",
            $"{gaps.Max():F2}"
        );
    }

    private static double[] Numbers(JsonNode peer, string key) => [.. peer[key]!.AsArray().GetValues<double>()];

    private void BesideGlmmTmb(MixedExample example)
    {
        string folder = $"examples/{example.Name}";
        string family = example.Likelihood == "bernoulli" ? "binomial" : example.Likelihood;
        JsonNode peer = runner.Peer("glmm", runner.InRoot($"{folder}/data.csv"), example.Formula, family);
        Measured run = Fit(runner.InRoot($"{folder}/model.sdgm"));
        var gaps = Numbers(peer, "fixed").Select((estimate, i) => run.Summary[$"beta[{i + 1}]"].DistanceTo(estimate));
        Row(folder, "glmmTMB", run, peer, gaps);
    }

    private void BesideLme4()
    {
        string model = runner.InScratch("crossed.sdgm");
        string table = runner.InScratch("ratings.csv");
        File.WriteAllText(model, Crossed);

        // The peer also writes the table.
        JsonNode peer = runner.Peer("insteval", table);
        Measured run = Fit(model, "--data", table);
        string[] names = ["beta[1]", "beta[2]", "scale[1]", "scale[2]", "scale[3]"];
        var gaps = names.Zip(Numbers(peer, "estimates"), (name, estimate) => run.Summary[name].DistanceTo(estimate));
        Row("InstEval", "lme4", run, peer, gaps);
    }

    private Measured Fit(string model, params string[] options)
    {
        runner.Sdgmc(["compile", model]);
        return runner.Sdgmc(["run", model, .. options], repeats: 3);
    }
}
