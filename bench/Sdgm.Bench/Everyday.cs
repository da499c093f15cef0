using System.Text.Json.Nodes;

namespace Sdgm.Bench;

/// <summary>Many programs, each run once with no options, beside rstan's default NUTS.</summary>
internal sealed class Everyday(Runner runner)
{
    public void Run(string[] cases)
    {
        List<double> speedRatios = [];
        List<double> essRatios = [];
        Markdown.Header("Case", "`run`, s", "Verdict", "NUTS, s", "Ratio", "ESS per CPU second: ours / NUTS", "Ratio");
        foreach (string folder in cases)
        {
            string model = Path.Combine(folder, "model.sdgm");
            JsonNode stan = runner.Peer("stan", model, Path.Combine(folder, "data.json"), "", "chains");
            runner.Sdgmc(["compile", model]);
            Measured run = runner.Sdgmc(["run", model]);
            Measured sample = runner.Sdgmc(["sample", model]);

            double nuts = (double)stan["nuts"]!;
            double theirRate = (double)stan["ess"]! / (double)stan["ess_seconds"]!;
            double ess = sample.Summary.Values.Min(row => row.SmallerEss);
            double ourRate = ess / sample.CpuSeconds;
            speedRatios.Add(nuts / run.Seconds);
            essRatios.Add(ourRate / theirRate);
            Markdown.Row(
                Path.GetFileName(folder),
                $"{run.Seconds:F1}",
                (string)run.Fit["verdict"]!,
                $"{nuts:F1}",
                $"{speedRatios[^1]:F1}",
                $"{ourRate:G3} / {theirRate:G3}",
                $"{essRatios[^1]:F1}"
            );
        }

        Markdown.Row("Median", "", "", "", $"{Runner.Median(speedRatios):F1}", "", $"{Runner.Median(essRatios):F1}");
    }
}
