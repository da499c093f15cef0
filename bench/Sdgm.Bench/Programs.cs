using Sdgm.Bench.Fits;
using Sdgm.Bench.Known;
using Sdgm.Inference.Plan;
using SdgmLang;

namespace Sdgm.Bench;

/// <summary>The verdict on real programs, and their errors against a reference where they have one.</summary>
internal sealed class Programs(Cases cases, Settings settings)
{
    private readonly FitDriver driver = settings.Driver;

    private IEnumerable<(string Set, string Folder)> Chosen =>
        settings
            .Chosen("textbook", () => cases.Textbook)
            .Select(folder => ("textbook", cases.WithReference(folder)))
            .Concat(settings.Chosen("brms", () => cases.Brms).Select(folder => ("brms", folder)));

    public void Verdicts()
    {
        List<(string Set, Outcome Outcome)> outcomes = [];
        Markdown.Header(["Case", "Seed", .. Outcome.Columns]);
        foreach ((string set, string folder) in Chosen)
        {
            foreach (int seed in settings.Seeds("1-5"))
            {
                outcomes.Add((set, Score(driver.Fit(folder, seed), folder)));
                Markdown.Row([$"{NameOf(set, folder), -30}", $"{seed}", .. outcomes[^1].Outcome.Cells]);
            }
        }

        Markdown.Header(
            "Set",
            "Good",
            "From exact draws",
            "Good with a reference",
            "Good but wrong",
            "Worst error among the good"
        );
        foreach (IGrouping<string, Outcome> set in outcomes.GroupBy(each => each.Set, each => each.Outcome))
        {
            Outcome[] good = [.. set.Where(outcome => outcome.IsGood)];
            double[] errors =
            [
                .. good.Select(outcome => outcome.Worst).OfType<Error>().Select(each => Math.Abs(each.Size)),
            ];
            Markdown.Row(
                set.Key,
                $"{good.Length} of {set.Count()}",
                $"{good.Count(outcome => !outcome.IsFromFit)}",
                $"{errors.Length}",
                $"{good.Count(outcome => outcome.IsGoodButWrong)}",
                errors is [] ? "" : $"{errors.Max():F2}"
            );
        }
    }

    /// <summary>Lists only the fits whose draws or verdict a mechanism changes.</summary>
    public void WithoutMechanisms()
    {
        Mechanisms[] switches = settings.Off == Mechanisms.None ? Enum.GetValues<Mechanisms>()[1..] : [settings.Off];
        FitDriver Without(Mechanisms off) =>
            driver with
            {
                Options = driver.Options with { Tuning = new() { Off = off } },
            };

        Markdown.Header(["Case", "Seed", "Off", "Time over that with all on", .. Outcome.Columns]);
        foreach ((string set, string folder) in Chosen)
        {
            foreach (int seed in settings.Seeds("1"))
            {
                void Row(Mechanisms off, TimedFit fit, double ratio) =>
                    Markdown.Row([
                        NameOf(set, folder),
                        $"{seed}",
                        $"{off}",
                        $"{ratio:F2}",
                        .. Score(fit, folder).Cells,
                    ]);

                // The first fit pays for the JIT.
                Without(Mechanisms.None).Fit(folder, seed);
                TimedFit usual = Without(Mechanisms.None).Fit(folder, seed);
                Row(Mechanisms.None, usual, 1);
                foreach (Mechanisms off in switches)
                {
                    TimedFit fit = Without(off).Fit(folder, seed);
                    if (fit.Verdict != usual.Verdict || !Means(fit).SequenceEqual(Means(usual)))
                        Row(off, fit, fit.CpuSeconds / usual.CpuSeconds);
                }
            }
        }
    }

    private static string NameOf(string set, string folder) => $"{set}/{Path.GetFileName(folder)}";

    private static IEnumerable<double> Means(TimedFit fit) => fit.Result?.Summaries.Select(row => row.Mean) ?? [];

    private static Outcome Score(TimedFit timed, string folder)
    {
        string reference = Path.Combine(folder, "posterior.csv");
        if (timed.Result is not FitResult fit || !File.Exists(reference))
            return Outcome.Of(timed, null);

        IEnumerable<Error> errors = Marginal
            .ReadTable(reference)
            .Where(row => row.Value.Width > 0)
            .SelectMany(row =>
                Scorer.Errors(row.Key, Estimate.Of(fit[row.Key]), row.Value.Estimate, row.Value.Skewness)
            );
        return Outcome.Of(timed, Error.Worst(errors));
    }
}
