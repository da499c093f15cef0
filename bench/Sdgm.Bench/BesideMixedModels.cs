using System.Text.Json.Nodes;

namespace Sdgm.Bench;

/// <summary>Beside glmmTMB's maximum likelihood. Its time is the fit alone, and ours the whole process.</summary>
internal sealed class BesideMixedModels(Runner runner)
{
    public void Run()
    {
        Markdown.Header("Data", "Ours, s", "glmmTMB, s", "Ratio", "Largest gap in estimates, sd");
        foreach (MixedExample example in MixedExample.All.Where(example => example.Likelihood != "gaussian"))
            BesideGlmmTmb(example);
    }

    private void BesideGlmmTmb(MixedExample example)
    {
        string folder = $"examples/{example.Name}";
        string family = example.Likelihood == "bernoulli" ? "binomial" : example.Likelihood;
        JsonNode peer = runner.Peer("glmm", runner.InRoot($"{folder}/data.csv"), example.Formula, family);
        string model = runner.InRoot($"{folder}/model.sdgm");
        runner.Sdgmc(["compile", model]);
        Measured run = runner.Sdgmc(["run", model], repeats: 3);
        IEnumerable<double> estimates = peer["fixed"]!.AsArray().GetValues<double>();
        double gap = estimates.Select((estimate, i) => run.Summary[$"beta[{i + 1}]"].DistanceTo(estimate)).Max();
        double peerSeconds = (double)peer["seconds"]!;
        Markdown.Row(folder, $"{run.Seconds:F2}", $"{peerSeconds:F2}", $"{peerSeconds / run.Seconds:F1}", $"{gap:F2}");
    }
}
