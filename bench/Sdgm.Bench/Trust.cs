using Sdgm.Bench.Known;

namespace Sdgm.Bench;

/// <summary>Whether "good" is true, on generated posteriors with known answers.</summary>
internal static class Trust
{
    private const string DefaultSeeds = "1-1000";

    public static void Run(Settings settings)
    {
        IEnumerable<KnownCase> cases = settings
            .Seeds(DefaultSeeds)
            .Where(seed => settings.Includes(KnownCase.KindOf(seed).Name))
            .Select(seed => new KnownCase(seed, settings.MaxSize));
        if (settings.FolderToWrite is { } folder)
        {
            foreach (KnownCase known in cases)
                known.Write(Path.Combine(folder, $"{known.Seed}"));
            return;
        }

        var trial = new Trial(settings.FitOptions, settings.Samples, settings.MaxCpuSeconds);
        List<Outcome> outcomes = [];
        Markdown.Header("Seed", "Kind", "Size", "Verdict", "From", "Worst error", "Where", "CPU s", "Remark");
        foreach (KnownCase known in cases)
        {
            outcomes.Add(trial.Run(known));
            Print(outcomes[^1]);
        }

        Summarise(outcomes);
    }

    private static void Print(Outcome outcome)
    {
        string source = outcome.IsFromFit ? "fit" : "MCMC";
        Markdown.Row(
            $"{outcome.Seed, 5}",
            $"{outcome.Kind.Name, -20}",
            $"{outcome.Size, 6}",
            $"{outcome.Verdict, -11}",
            $"{(outcome.Worst is null ? "" : source), -4}",
            $"{outcome.Worst?.Size, 6:F2}",
            $"{outcome.Worst?.Where, -30}",
            $"{outcome.CpuSeconds, 6:F2}",
            outcome.IsGoodButWrong ? "GOOD BUT WRONG" : outcome.Reason.ReplaceLineEndings(" ")
        );
    }

    private static void Summarise(List<Outcome> outcomes)
    {
        void Share(string title, Shape[] shapes, Func<Outcome, bool> counts)
        {
            Outcome[] among = [.. outcomes.Where(outcome => shapes.Contains(outcome.Kind.Shape))];
            int count = among.Count(counts);
            Markdown.Row(title, $"{count} of {among.Length}", among is [] ? "" : $"{100.0 * count / among.Length:F1}%");
        }

        Shape[] oneMode = [Shape.Gaussian, Shape.OneMode];
        Markdown.Header(
            $"{outcomes.Count} posteriors, {outcomes.Sum(each => each.CpuSeconds):F0} CPU s",
            "Cases",
            "Share"
        );
        Share("Good but wrong, with one mode", oneMode, each => each.IsGoodButWrong);
        Share("Good but wrong, with several modes", [Shape.SeveralModes], each => each.IsGoodButWrong);
        Share("Linear Gaussian ones that end good, from the fit alone", [Shape.Gaussian], each =>
            each.IsGood && each.IsFromFit
        );
        Share("All with one mode that end good", oneMode, each => each.IsGood);
    }
}
