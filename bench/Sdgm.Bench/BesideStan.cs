using System.Diagnostics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using SdgmLang;

namespace Sdgm.Bench;

/// <summary>The same program in sdgmc and in rstan.</summary>
internal sealed partial class BesideStan(Runner runner)
{
    private const int WantedEss = 1000;
    private const int FirstDraws = 4000;

    // A second try asks for a little more than should be enough.
    private const double DrawsMargin = 1.15;

    // The gradient is timed in several spells, at a point near the origin. The clock is read once in so many batches.
    private const int Spells = 9;
    private const int SpellMilliseconds = 150;
    private const int BatchesPerReading = 16;
    private const double SdOfPoint = 0.3;

    /// <summary>Apart from Stan's long runs, so that both sides of a ratio are timed within about a minute.</summary>
    public void Gradients(string[] cases)
    {
        Markdown.Header("Case", "Gradient, µs: ours / Stan", "Ratio", "Compile, s: ours / Stan", "Ratio");
        foreach (string folder in cases)
        {
            Markdown.Row([Path.GetFileName(folder), .. GradientCells(folder, ModelOf(folder))]);
            if (GlmFormOf(folder) is { } glm)
                Markdown.Row([$"{Path.GetFileName(folder)}, Stan's `_glm`", .. GradientCells(folder, glm)]);
        }
    }

    /// <summary>For models on which a run of NUTS would take long.</summary>
    public void GradientsAtPoints(string[] cases)
    {
        Markdown.Header("Case", "Gradient, µs: ours / Stan", "Ratio", "Compile, s: ours / Stan", "Ratio");
        foreach (string folder in cases)
            Markdown.Row([Path.GetFileName(folder), .. GradientCells(folder, ModelOf(folder), "point")]);
    }

    public void OdeGradient()
    {
        Markdown.Header("Example", "Gradient, µs: ours / Stan", "Ratio", "Compile, s: ours / Stan", "Ratio");
        string[] cells = GradientCells(
            runner.InRoot("examples/pharmacokinetics"),
            runner.InRoot("bench/pharmacokinetics.stan"),
            "point"
        );
        Markdown.Row(["pharmacokinetics", .. cells]);
    }

    public void Fits(string[] cases)
    {
        List<string[]> families = [];
        Markdown.Header(
            "Case",
            "`run`, s (errors)",
            "NUTS, s (errors)",
            "ADVI, s (errors)",
            "NUTS over `run`",
            "The same, with compiling"
        );
        foreach (string folder in cases)
        {
            string name = Path.GetFileName(folder);
            string model = ModelOf(folder);
            var rounds = Runner.InRounds(() =>
                new
                {
                    Stan = Stan(folder, model, "nuts", "advi"),
                    Run = runner.Sdgmc(["run", model], 5),
                    Cold = runner.Sdgmc(["run", model], 3, emptiesCache: true),
                    Families = FitOptions.Families.ToDictionary(
                        family => family,
                        family => runner.Sdgmc(["run", model, "--family", family], 3)
                    ),
                }
            );
            string[] ratio = RatioCells(folder, [.. rounds.Select(round => (round.Stan, round.Run))]);
            double withCompiling = Runner.Median(
                rounds.Select(round => (Nuts(round.Stan) + (double)round.Stan["compile"]!) / round.Cold.Seconds)
            );
            double FamilyRatio(string family) =>
                Runner.Median(rounds.Select(round => Nuts(round.Stan) / round.Families[family].Seconds));
            families.Add([name, .. FitOptions.Families.Select(family => $"{FamilyRatio(family):F0}")]);
            Markdown.Row([
                name,
                .. ratio[..2],
                $"{(double?)rounds[0].Stan["advi"]:F1} ({Errors(folder, "advi")})",
                ratio[2],
                $"{withCompiling:F0}",
            ]);
            if (GlmFormOf(folder) is not { } glm)
                continue;
            ratio = RatioCells(
                folder,
                Runner.InRounds(() => (Stan(folder, glm, "nuts"), runner.Sdgmc(["run", model], 5)))
            );
            Markdown.Row([$"{name}, Stan's `_glm`", .. ratio[..2], "", ratio[2], ""]);
        }

        Markdown.Header(["NUTS over `run --family`", .. FitOptions.Families]);
        foreach (string[] row in families)
            Markdown.Row(row);
    }

    public void Samples(string[] cases)
    {
        Markdown.Header("Case", "`sample`: smallest ESS", "NUTS: smallest ESS", "Ratio of ESS per CPU second");
        foreach (string folder in cases)
        {
            JsonNode stan = Stan(folder, ModelOf(folder), "nuts", "ess");
            (double ess, double seconds) = SampleToEnough(ModelOf(folder));
            double stanEss = (double)stan["ess"]!;
            double stanSeconds = (double)stan["ess_seconds"]!;
            Markdown.Row(
                Path.GetFileName(folder),
                $"{ess:F0} in {seconds:F1} s",
                $"{stanEss:F0} in {stanSeconds:F0} s",
                $"{ess / seconds / (stanEss / stanSeconds):F0}"
            );
        }
    }

    private static double Nuts(JsonNode stan) => (double)stan["nuts"]!;

    private static string ModelOf(string folder) => Path.Combine(folder, "model.sdgm");

    /// <summary>Seconds for the value and gradient of one draw: the median of several spells.</summary>
    private static double TimeGradient(string folder)
    {
        CompiledModel model = Model
            .CompileFile(ModelOf(folder))
            .Bind(new ModelData().AddFile(Path.Combine(folder, "data.json")))
            .Compiled;
        var point = new LaneArray(model.Dimension);
        var gradient = new LaneArray(model.Dimension);
        new RandomSource(1, RandomPurpose.Start).FillNormal(point.Span);
        foreach (ref Lanes coordinate in point.Span)
            coordinate *= SdOfPoint;

        double TimeOneSpell()
        {
            var clock = Stopwatch.StartNew();
            int batches = 0;
            for (; batches % BatchesPerReading != 0 || clock.ElapsedMilliseconds < SpellMilliseconds; batches++)
                model.Evaluate(point, gradient, Wanted.ValueAndGradient);
            return clock.Elapsed.TotalSeconds / batches / Lanes.Count;
        }

        return Runner.Median(Enumerable.Range(0, Spells).Select(_ => TimeOneSpell()));
    }

    [GeneratedRegex(@"(bernoulli_logit|poisson_log)\((\w+) \* (\w+) \+ (\w+\[\w+\])\);")]
    private static partial Regex LinearPredictor();

    private JsonNode Stan(string folder, string model, params string[] steps) =>
        runner.Peer([
            "stan",
            model,
            Path.Combine(folder, "data.json"),
            runner.InScratch($"{Path.GetFileName(folder)}-"),
            .. steps,
        ]);

    private string Errors(string folder, string method)
    {
        string moments = runner.InScratch($"{Path.GetFileName(folder)}-{method}.csv");
        return File.Exists(moments) ? Accuracy.Worst(moments, folder) : "failed";
    }

    /// <summary>Our time and Stan's in the round with the median ratio, and then that ratio with its range.</summary>
    private string[] RatioCells(string folder, (JsonNode Stan, Measured Run)[] rounds)
    {
        static double Ratio((JsonNode Stan, Measured Run) round) => Nuts(round.Stan) / round.Run.Seconds;
        (JsonNode stan, Measured run) = Runner.Median(rounds, Ratio);
        return
        [
            $"{run.Seconds:F2} ({Accuracy.Worst(Path.Combine(run.Folder, "summary.csv"), folder)})",
            $"{Nuts(stan):F1} ({Errors(folder, "nuts")})",
            $"{Ratio((stan, run)):F0} ({rounds.Min(Ratio):F0} to {rounds.Max(Ratio):F0})",
        ];
    }

    /// <summary>
    /// The file of the same program with Stan's hand-written form of the likelihood, where there is one.
    /// </summary>
    private string? GlmFormOf(string folder)
    {
        string source = File.ReadAllText(ModelOf(folder));
        string glm = LinearPredictor().Replace(source, "$1_glm($2, $4, $3);");
        if (glm == source)
            return null;
        string path = runner.InScratch("glm.stan");
        File.WriteAllText(path, glm);
        return path;
    }

    private string[] GradientCells(string folder, string stanModel, string step = "gradient")
    {
        JsonNode stan = Stan(folder, stanModel, step);
        double ours = TimeGradient(folder);
        double theirs = (double)stan["gradient"]!;
        double compile = runner.Sdgmc(["compile", ModelOf(folder)], 3, emptiesCache: true).CpuSeconds;
        return
        [
            $"{1e6 * ours:G3} / {1e6 * theirs:G3}",
            $"{theirs / ours:F1}",
            $"{compile:F1} / {(double)stan["compile"]!:F0}",
            $"{(double)stan["compile"]! / compile:F0}",
        ];
    }

    // The same rule as peers.R follows for Stan.
    private (double Ess, double CpuSeconds) SampleToEnough(string model)
    {
        int draws = FirstDraws;
        while (true)
        {
            Measured run = runner.Sdgmc(["sample", model, "--draws", $"{draws}", "--no-draws-file"], 3);
            double ess = run.Summary.Values.Min(row => row.SmallerEss);
            if (ess >= WantedEss)
                return (ess, run.CpuSeconds);
            draws = (int)(draws * DrawsMargin * WantedEss / ess);
        }
    }
}
