using MathNet.Numerics.Distributions;

namespace Sdgm.Bench;

/// <summary>Simulated data at two sizes, a factor of ten apart, read from CSV.</summary>
internal sealed class Scale(Runner runner)
{
    private const int Small = 10_000;
    private const int Large = 100_000;
    private const int RowsInGroup = 10;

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
        Markdown.Header("Model", "Locals", "Whole run, s", "Peak, MB", "Largest error of a global, sd", "Verdict");
        foreach (Simulation simulation in Simulations)
        {
            foreach (int size in (int[])[Small, Large])
            {
                Measured run = runner.Sdgmc(Command(simulation, size));
                Markdown.Row(
                    simulation.Name,
                    $"{size:N0}",
                    $"{run.Seconds:F1}",
                    $"{run.PeakMegabytes:F0}",
                    $"{simulation.LargestError(run):F1}",
                    (string)run.Fit["verdict"]!
                );
            }
        }
    }

    public void TenMillionRows()
    {
        Markdown.Header("Rows", "Whole run, s", "Peak, MB", "Largest error of a global, sd", "Verdict");
        foreach (int groups in (int[])[Large, 10 * Large])
        {
            Measured run = runner.Sdgmc(Command(Simulations[0], groups), threads: 2);
            Markdown.Row(
                $"{groups * RowsInGroup:N0}",
                $"{run.Seconds:F0}",
                $"{run.PeakMegabytes:F0}",
                $"{Simulations[0].LargestError(run):F1}",
                (string)run.Fit["verdict"]!
            );
        }
    }

    /// <summary>From short fits, so that the two sizes can take turns.</summary>
    public void Growth()
    {
        Markdown.Header("Model", "Reading, ms", "Structure, ms", "One iteration, ms");
        foreach (Simulation simulation in Simulations)
        {
            // The default family would follow so short a fit with a second one.
            string[] cut = ["--family", "sdgm-sas", "--iterations", "400", "--draws", "200"];
            string[] small = [.. Command(simulation, Small), .. cut];
            string[] large = [.. Command(simulation, Large), .. cut];
            (Measured Small, Measured Large)[] rounds = Runner.InRounds(() =>
                (runner.Sdgmc(small), runner.Sdgmc(large))
            );
            string Cell(Func<Measured, double> seconds)
            {
                (Measured less, Measured more) = Runner.Median(rounds, round =>
                    seconds(round.Large) / seconds(round.Small)
                );
                double growth = seconds(more) / seconds(less);
                return $"{1000 * seconds(less):F1} to {1000 * seconds(more):F1} ({growth:F1} times)";
            }

            Markdown.Row(
                simulation.Name,
                Cell(run => run.Stage("data")),
                Cell(run => run.Stage("structure")),
                Cell(run => run.Stage("optimise") / (int)run.Fit["iterations"]!)
            );
        }
    }

    private static IEnumerable<string> Logistic(int groups, Random random)
    {
        yield return "subject,smoke,age,y";
        for (int group = 0; group < groups; group++)
        {
            double effect = Normal.Sample(random, 0, 1);
            int smoke = random.Next(2);
            for (int row = 0; row < RowsInGroup; row++)
            {
                double age = Math.Round(Normal.Sample(random, 0, 1), 3);
                double logOdds = -1 + 0.5 * smoke - 0.3 * age + 0.2 * smoke * age + effect;
                int y = random.NextDouble() < 1 / (1 + Math.Exp(-logOdds)) ? 1 : 0;
                yield return $"g{group},{smoke},{age},{y}";
            }
        }
    }

    private static IEnumerable<string> Volatility(int steps, Random random)
    {
        const double StationarySd = 3.2;
        yield return "y";
        double state = Normal.Sample(random, 0, StationarySd);
        for (int step = 0; step < steps; step++)
        {
            yield return $"{Normal.Sample(random, 0, Math.Exp(0.15 * state - 0.3)):G6}";
            state = Normal.Sample(random, 0.95 * state, 1);
        }
    }

    /// <summary>Writes the data and compiles the model, and gives the arguments that fit it.</summary>
    private string[] Command(Simulation simulation, int size)
    {
        string model = runner.InRoot($"examples/{simulation.Example}/model.sdgm");
        string table = runner.InScratch($"simulated-{size}.csv");
        runner.Sdgmc(["compile", model]);
        File.WriteAllLines(table, simulation.Lines(size, new Random(1)));
        return ["run", model, "--data", table];
    }

    private sealed record Simulation(
        string Example,
        string Name,
        Func<int, Random, IEnumerable<string>> Lines,
        (string Name, double Value)[] Truths
    )
    {
        public double LargestError(Measured run) =>
            Truths.Max(truth => run.Summary[truth.Name].DistanceTo(truth.Value));
    }
}
