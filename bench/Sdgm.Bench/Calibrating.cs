using Sdgm.Bench.Calibration;
using Sdgm.Bench.Fits;

namespace Sdgm.Bench;

/// <summary>Simulation-based calibration (Talts and others, 2018) of the results that are called good.</summary>
internal static class Calibrating
{
    private const string DefaultSeeds = "1-500";

    // The chance that a right posterior fails, for one model and command.
    private const double Level = 0.01;

    private static readonly Generative[] Models =
    [
        new CorrelatedSlopes(),
        new LogisticIntercepts(),
        new CrossedCounts(),
        new Volatility(),
    ];

    public static void Run(Settings settings)
    {
        Markdown.Header(
            "Model",
            "Good",
            "CPU s",
            "Quantities",
            "Least uniform",
            "Its gap",
            "Adjusted p",
            $"Not uniform at {Level}"
        );
        foreach (string command in (string[])["run", "sample"])
        {
            FitDriver driver = settings.Driver with { Samples = command == "sample" };
            foreach (Generative model in Models.Where(model => settings.Includes($"{command}/{model.Name}")))
                Calibrate($"{command}/{model.Name}", model, driver, [.. settings.Seeds(DefaultSeeds)]);
        }
    }

    private static void Calibrate(string title, Generative model, FitDriver driver, int[] seeds)
    {
        List<(string Name, int Rank)> ranked = [];
        int good = 0;
        double seconds = 0;
        foreach (int seed in seeds)
        {
            var replicate = new Replicate(model, seed);
            TimedFit fit = driver.Fit(model.Program, replicate.Data, seed);
            seconds += fit.CpuSeconds;

            // The verdict sees the data and not the truth, so choosing by it leaves right ranks uniform.
            if (!fit.IsGood)
                continue;
            good++;
            ranked.AddRange(replicate.Ranks(fit.Result!));
        }

        string[] outcome = good == 0 ? ["", "", "", "", ""] : Test(ranked, good);
        Markdown.Row([title, $"{good} of {seeds.Length}", $"{seconds:F0}", .. outcome]);
    }

    private static string[] Test(List<(string Name, int Rank)> ranked, int replicates)
    {
        var test = new RankTest(replicates, Replicate.RankedDraws + 1);
        (string Name, int[] Ranks)[] quantities =
        [
            .. ranked.GroupBy(each => each.Name, each => each.Rank, (name, ranks) => (name, ranks.ToArray())),
        ];
        double[] pValues = Array.ConvertAll(quantities, quantity => test.PValue(quantity.Ranks));
        double[] adjusted = RankTest.Adjusted(pValues);
        int least = Array.IndexOf(pValues, pValues.Min());
        string[] failing = [.. quantities.Where((_, i) => adjusted[i] < Level).Select(quantity => quantity.Name)];
        return
        [
            $"{quantities.Length}",
            quantities[least].Name,
            $"{test.LargestGap(quantities[least].Ranks):F3}",
            $"{adjusted[least]:F3}",
            failing is [] ? "none" : string.Join(", ", failing),
        ];
    }
}
