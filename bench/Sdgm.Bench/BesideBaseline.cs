namespace Sdgm.Bench;

/// <summary>Whole runs of this build and of another, which take turns on each seed.</summary>
internal sealed class BesideBaseline(Runner runner, Settings settings)
{
    private const string DefaultSeeds = "1-5";

    // A case that has used this much begins no further seed.
    private const double EnoughCpuSeconds = 60;

    private readonly string baseline = runner.Build(settings.Baseline!);

    public void Run(Cases cases)
    {
        Markdown.Header(
            "Case",
            "Now, CPU s",
            "Baseline, CPU s",
            "Now over baseline",
            "Range",
            "Good: now / baseline / runs"
        );
        Compare("paper", () => cases.Paper);
        Compare("heavy", () => cases.Heavy, "--family", "sdgm-sas-cs");
        Compare("brms", () => cases.Brms);
    }

    private static void Row(string name, Pair middle, Pair[] ranged, Pair[] counted) =>
        Markdown.Row(
            name,
            $"{middle.Now.CpuSeconds:F2}",
            $"{middle.Baseline.CpuSeconds:F2}",
            $"{middle.Ratio:F2}",
            $"{ranged.Min(pair => pair.Ratio):F2} to {ranged.Max(pair => pair.Ratio):F2}",
            string.Join(
                " / ",
                counted.Count(pair => pair.Now.IsGood),
                counted.Count(pair => pair.Baseline.IsGood),
                counted.Length
            )
        );

    /// <summary>A case's row is that of its median seed, and a set's that of its median case.</summary>
    private void Compare(string set, Func<IEnumerable<string>> folders, params string[] options)
    {
        List<Pair> medians = [];
        List<Pair> all = [];
        foreach (string folder in settings.Chosen(set, folders))
        {
            Pair[] pairs = Measure(Path.Combine(folder, "model.sdgm"), options);
            medians.Add(Runner.Median(pairs, pair => pair.Ratio));
            all.AddRange(pairs);
            Row($"{set}/{Path.GetFileName(folder)}", medians[^1], pairs, pairs);
        }

        if (medians.Count > 0)
            Row($"**Median of {set}**", Runner.Median(medians, pair => pair.Ratio), [.. medians], [.. all]);
    }

    private Pair[] Measure(string model, string[] options)
    {
        runner.Sdgmc(["compile", model]);
        runner.Sdgmc(["compile", model], checkout: baseline);
        List<Pair> pairs = [];
        foreach (int seed in settings.Seeds(DefaultSeeds))
        {
            string[] command = ["run", model, "--seed", $"{seed}", .. options];
            pairs.Add(new(runner.Sdgmc(command), runner.Sdgmc(command, checkout: baseline)));
            if (pairs.Sum(pair => pair.Now.CpuSeconds + pair.Baseline.CpuSeconds) > EnoughCpuSeconds)
                break;
        }

        return [.. pairs];
    }

    private sealed record Pair(Measured Now, Measured Baseline)
    {
        public double Ratio => Now.CpuSeconds / Baseline.CpuSeconds;
    }
}
