using MathNet.Numerics.Distributions;

namespace Sdgm.Bench;

/// <summary>Simulated data at two sizes, a factor of ten apart, read from CSV.</summary>
internal sealed class Scale(Runner runner)
{
    private const int Small = 10_000,
        Large = 100_000;

    private static readonly Simulation[] Simulations =
    [
        new(
            "six-cities",
            "logistic, 10 rows a group",
            Logistic,
            [("beta[1]", -1), ("beta[2]", 0.5), ("beta[3]", -0.3), ("beta[4]", 0.2), ("zeta", 0)]
        ),
        new("volatility", "volatility", Volatility, [("sigma", 0.15), ("kappa", -0.3), ("phi", 0.95)]),
    ];

    public void WholeRuns()
    {
        Markdown.Header(
            "Model",
            "Locals",
            "Whole run, s",
            "One thread over two",
            "Peak, MB",
            "Largest error of a global, sd",
            "Verdict"
        );
        foreach (Simulation simulation in Simulations)
        {
            foreach (int size in (int[])[Small, Large])
            {
                string[] command = Command(simulation, size);
                Measured run = runner.Sdgmc(command),
                    shared = runner.Sdgmc(command, threads: 2);
                Markdown.Row(
                    simulation.Name,
                    $"{size:N0}",
                    $"{run.Seconds:F1}",
                    $"{run.Seconds / shared.Seconds:F2}",
                    $"{Math.Max(run.PeakMegabytes, shared.PeakMegabytes):F0}",
                    $"{simulation.Truths.Max(truth => Math.Abs(run.Summary[truth.Name][0] - truth.Value) / run.Summary[truth.Name][1]):F1}",
                    (string)run.Fit["verdict"]!
                );
            }
        }
    }

    /// <summary>From short fits, so that the two sizes can take turns.</summary>
    public void Growth()
    {
        Markdown.Header("Model", "Reading, ms", "Structure, ms", "One iteration, ms");
        foreach (Simulation simulation in Simulations)
        {
            string[] cut = ["--iterations", "400", "--draws", "200"],
                small = [.. Command(simulation, Small), .. cut],
                large = [.. Command(simulation, Large), .. cut];
            (Measured Small, Measured Large)[] rounds = Runner.InRounds(() =>
                (runner.Sdgmc(small), runner.Sdgmc(large))
            );
            string Cell(Func<Measured, double> seconds)
            {
                (Measured less, Measured more) = Runner.Median(rounds, round =>
                    seconds(round.Large) / seconds(round.Small)
                );
                return $"{1000 * seconds(less):F1} to {1000 * seconds(more):F1} ({seconds(more) / seconds(less):F1} times)";
            }

            Markdown.Row(
                simulation.Name,
                Cell(run => run.Stage("data")),
                Cell(run => run.Stage("structure")),
                Cell(run => run.Stage("optimise") / (int)run.Fit["iterations"]!)
            );
        }
    }

    private static IEnumerable<string> Logistic(int groups, Random random) =>
        Enumerable
            .Range(0, groups)
            .SelectMany(group =>
            {
                (double effect, int smoke) = (Normal.Sample(random, 0, 1), random.Next(2));
                return Enumerable
                    .Range(0, 10)
                    .Select(_ => Math.Round(Normal.Sample(random, 0, 1), 3))
                    .Select(age =>
                        $"g{group},{smoke},{age},{(random.NextDouble() * (1 + Math.Exp(1 - 0.5 * smoke + 0.3 * age - 0.2 * smoke * age - effect)) < 1 ? 1 : 0)}"
                    );
            })
            .Prepend("subject,smoke,age,y");

    private static IEnumerable<string> Volatility(int steps, Random random)
    {
        yield return "y";
        for (double state = Normal.Sample(random, 0, 3.2); steps-- > 0; state = Normal.Sample(random, 0.95 * state, 1))
            yield return $"{Normal.Sample(random, 0, Math.Exp(0.15 * state - 0.3)):G6}";
    }

    /// <summary>Writes the data and compiles the model, and gives the arguments that fit it.</summary>
    private string[] Command(Simulation simulation, int size)
    {
        string model = runner.InRoot($"examples/{simulation.Example}/model.sdgm"),
            table = runner.InScratch($"simulated-{size}.csv");
        runner.Sdgmc(["compile", model]);
        File.WriteAllLines(table, simulation.Lines(size, new Random(1)));
        return ["run", model, "--data", table];
    }

    private sealed record Simulation(
        string Example,
        string Name,
        Func<int, Random, IEnumerable<string>> Lines,
        (string Name, double Value)[] Truths
    );
}
