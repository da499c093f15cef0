using System.Diagnostics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Sdgm.Runtime;
using SdgmLang;

namespace Sdgm.Bench;

/// <summary>The same program in sdgmc and in rstan.</summary>
internal sealed partial class BesideStan(Runner runner)
{
    private const int Repeats = 11, WantedEss = 1000;

    /// <summary>Apart from Stan's long runs, so that both sides of a ratio are timed within about a minute.</summary>
    public void Gradients(string[] cases)
    {
        Markdown.Header("Case", "Gradient, µs: ours / Stan", "Ratio", "Compile, s: ours / Stan", "Ratio");
        foreach (string folder in cases)
        {
            Markdown.Row([Path.GetFileName(folder), .. GradientCells(folder, ModelOf(folder))]);
            if (GlmFormOf(folder) is { } glm) Markdown.Row([$"{Path.GetFileName(folder)}, Stan's `_glm`", .. GradientCells(folder, glm)]);
        }
    }

    public void Inference(string[] cases)
    {
        List<string[]> fits = [], families = [], samples = [];
        foreach (string folder in cases)
        {
            (string name, string model) = (Path.GetFileName(folder), ModelOf(folder));
            JsonNode stan = Stan(folder, model, "nuts", "advi", "ess");
            double nuts = (double)stan["nuts"]!;
            Measured[] kinds = Runner.InTurn(Repeats, () => runner.Sdgmc(["run", model]), () => runner.Sdgmc(["run", model], avx512: "0"), () => runner.Sdgmc(["run", model], emptiesCache: true),
                () => runner.Sdgmc(["run", model], cores: 2), () => runner.Sdgmc(["run", model], threads: 2));
            (Measured run, Measured narrow, Measured cold, Measured alone, Measured shared) = (kinds[0], kinds[1], kinds[2], kinds[3], kinds[4]);
            string Errors(string method) => File.Exists(runner.InScratch($"{name}-{method}.csv")) ? Accuracy.Worst(runner.InScratch($"{name}-{method}.csv"), folder) : "failed";
            fits.Add([name, $"{run.Seconds:F2} ({Accuracy.Worst(Path.Combine(run.Folder, "summary.csv"), folder)})", $"{nuts:F1} ({Errors("nuts")})", $"{(double?)stan["advi"]:F1} ({Errors("advi")})",
                $"{nuts / run.Seconds:F0}", $"{(nuts + (double)stan["compile"]!) / cold.Seconds:F0}", $"{narrow.Seconds / run.Seconds:F2}", $"{alone.Seconds / shared.Seconds:F2}"]);
            families.Add([name, .. FitOptions.Families.Select(family => $"{nuts / runner.Sdgmc(["run", model, "--family", family], 3).Seconds:F0}")]);

            (double ess, double seconds) = SampleToEnough(model);
            samples.Add([name, $"{ess:F0} in {seconds:F1} s", $"{(double)stan["ess"]!:F0} in {(double)stan["ess_seconds"]!:F0} s", $"{ess / seconds / ((double)stan["ess"]! / (double)stan["ess_seconds"]!):F0}"]);

            if (GlmFormOf(folder) is not { } glm) continue;
            JsonNode faster = Stan(folder, glm, "nuts");
            fits.Add([$"{name}, Stan's `_glm`", $"{run.Seconds:F2}", $"{(double)faster["nuts"]!:F1} ({Errors("nuts")})", "", $"{(double)faster["nuts"]! / run.Seconds:F0}", "", "", ""]);
        }

        Print(["Case", "`run`, s (errors)", "NUTS, s (errors)", "ADVI, s (errors)", "NUTS over `run`", "The same, with compiling", "Without AVX-512, over with", "One thread over two"], fits);
        Print(["NUTS over `run --family`", .. FitOptions.Families], families);
        Print(["Case", "`sample`: smallest ESS", "NUTS: smallest ESS", "Ratio of ESS per CPU second"], samples);
    }

    private static string ModelOf(string folder) => Path.Combine(folder, "model.sdgm");

    private static void Print(string[] columns, List<string[]> rows)
    {
        Markdown.Header(columns);
        foreach (string[] row in rows) Markdown.Row(row);
    }

    /// <summary>Seconds for the value and gradient of one draw: the median of several stretches.</summary>
    private static double TimeGradient(string folder)
    {
        CompiledModel model = Model.CompileFile(ModelOf(folder)).Bind(new ModelData().AddFile(Path.Combine(folder, "data.json"))).Compiled;
        LaneArray point = new(model.Dimension), gradient = new(model.Dimension);
        new RandomSource(1, RandomPurpose.Start).FillNormal(point.Span);
        foreach (ref Lanes coordinate in point.Span) coordinate *= 0.3;
        return Enumerable.Range(0, 9).Select(_ =>
        {
            var clock = Stopwatch.StartNew();
            int batches = 0;
            for (; batches % 16 != 0 || clock.ElapsedMilliseconds < 150; batches++) model.Evaluate(point, gradient, Wanted.ValueAndGradient);
            return clock.Elapsed.TotalSeconds / batches / Lanes.Count;
        }).Order().ElementAt(4);
    }

    [GeneratedRegex(@"(bernoulli_logit|poisson_log)\((\w+) \* (\w+) \+ (\w+\[\w+\])\);")]
    private static partial Regex LinearPredictor();

    private JsonNode Stan(string folder, string model, params string[] steps) =>
        runner.Peer(["stan", model, Path.Combine(folder, "data.json"), runner.InScratch($"{Path.GetFileName(folder)}-"), .. steps]);

    /// <summary>The file of the same program with Stan's hand-written form of the likelihood, where there is one.</summary>
    private string? GlmFormOf(string folder)
    {
        string source = File.ReadAllText(ModelOf(folder)), glm = LinearPredictor().Replace(source, "$1_glm($2, $4, $3);"), path = runner.InScratch("glm.stan");
        if (glm == source) return null;
        File.WriteAllText(path, glm);
        return path;
    }

    private string[] GradientCells(string folder, string stanModel)
    {
        JsonNode stan = Stan(folder, stanModel, "gradient");
        (double ours, double theirs, double compile) = (TimeGradient(folder), (double)stan["gradient"]!, runner.Sdgmc(["compile", ModelOf(folder)], 3, emptiesCache: true).CpuSeconds);
        return [$"{1e6 * ours:G3} / {1e6 * theirs:G3}", $"{theirs / ours:F1}", $"{compile:F1} / {(double)stan["compile"]!:F0}", $"{(double)stan["compile"]! / compile:F0}"];
    }

    // The same rule as peers.R follows for Stan.
    private (double Ess, double CpuSeconds) SampleToEnough(string model)
    {
        for (int draws = 4000; ;)
        {
            Measured run = runner.Sdgmc(["sample", model, "--draws", $"{draws}", "--no-draws-file"], 3);
            double ess = run.Summary.Values.Min(row => double.MinNumber(double.MinNumber(row[6], row[7]), double.MaxValue));
            if (ess >= WantedEss) return (ess, run.CpuSeconds);
            draws = (int)(draws * 1.15 * WantedEss / ess);
        }
    }
}
