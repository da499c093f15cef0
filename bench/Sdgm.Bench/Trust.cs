using Sdgm.Bench.Fits;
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

        FitDriver driver = settings.Driver;
        List<(Shape Shape, Outcome Outcome)> outcomes = [];
        Markdown.Header(["Seed", "Kind", "Size", .. Outcome.Columns]);
        foreach (KnownCase known in cases)
        {
            Kind kind = KnownCase.KindOf(known.Seed);
            Outcome outcome = known.FitWith(driver);
            outcomes.Add((kind.Shape, outcome));
            Markdown.Row([$"{known.Seed, 5}", $"{kind.Name, -20}", $"{known.Size, 6}", .. outcome.Cells]);
        }

        Summarise(outcomes);
    }

    private static void Summarise(List<(Shape Shape, Outcome Outcome)> outcomes)
    {
        void Share(string title, Shape[] shapes, Func<Outcome, bool> counts)
        {
            Outcome[] among = [.. outcomes.Where(each => shapes.Contains(each.Shape)).Select(each => each.Outcome)];
            int count = among.Count(counts);
            Markdown.Row(title, $"{count} of {among.Length}", among is [] ? "" : $"{100.0 * count / among.Length:F1}%");
        }

        Shape[] oneMode = [Shape.Gaussian, Shape.OneMode];
        Markdown.Header(
            $"{outcomes.Count} posteriors, {outcomes.Sum(each => each.Outcome.CpuSeconds):F0} CPU s",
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
