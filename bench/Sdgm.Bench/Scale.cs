using MathNet.Numerics.Distributions;

namespace Sdgm.Bench;

/// <summary>Simulated data at two sizes, a factor of ten apart, read from CSV.</summary>
internal sealed class Scale(Runner runner)
{
    public void Run()
    {
        Markdown.Header("Model", "Locals", "Reading, s", "Structure, s", "One iteration, ms", "Whole run, s", "One thread over two", "Peak, MB", "Largest error of a global, sd", "Verdict");
        Measure("six-cities", "logistic, 10 rows a group", Logistic, [("beta[1]", -1), ("beta[2]", 0.5), ("beta[3]", -0.3), ("beta[4]", 0.2), ("zeta", 0)]);
        Measure("volatility", "volatility", Volatility, [("sigma", 0.15), ("kappa", -0.3), ("phi", 0.95)]);
    }

    private static IEnumerable<string> Logistic(int groups, Random random) => Enumerable.Range(0, groups).SelectMany(group =>
    {
        (double effect, int smoke) = (Normal.Sample(random, 0, 1), random.Next(2));
        return Enumerable.Range(0, 10).Select(_ => Math.Round(Normal.Sample(random, 0, 1), 3))
            .Select(age => $"g{group},{smoke},{age},{(random.NextDouble() * (1 + Math.Exp(1 - 0.5 * smoke + 0.3 * age - 0.2 * smoke * age - effect)) < 1 ? 1 : 0)}");
    }).Prepend("subject,smoke,age,y");

    private static IEnumerable<string> Volatility(int steps, Random random)
    {
        yield return "y";
        for (double state = Normal.Sample(random, 0, 3.2); steps-- > 0; state = Normal.Sample(random, 0.95 * state, 1)) yield return $"{Normal.Sample(random, 0, Math.Exp(0.15 * state - 0.3)):G6}";
    }

    private void Measure(string example, string name, Func<int, Random, IEnumerable<string>> simulate, (string Name, double Value)[] truths)
    {
        string model = runner.InRoot($"examples/{example}/model.sdgm"), table = runner.InScratch("simulated.csv");
        runner.Sdgmc(["compile", model]);
        foreach (int size in (int[])[10_000, 100_000])
        {
            File.WriteAllLines(table, simulate(size, new Random(1)));
            Measured run = runner.Sdgmc(["run", model, "--data", table]), shared = runner.Sdgmc(["run", model, "--data", table], threads: 2);
            Markdown.Row(name, $"{size:N0}", $"{run.Stage("data"):F2}", $"{run.Stage("structure"):F2}", $"{1000 * run.Stage("optimise") / (int)run.Fit["iterations"]!:F1}", $"{run.Seconds:F1}", $"{run.Seconds / shared.Seconds:F2}",
                $"{Math.Max(run.PeakMegabytes, shared.PeakMegabytes):F0}", $"{truths.Max(truth => Math.Abs(run.Summary[truth.Name][0] - truth.Value) / run.Summary[truth.Name][1]):F1}", (string)run.Fit["verdict"]!);
        }
    }
}
