using System.CommandLine;
using Sdgm.Cli.Inputs;
using Sdgm.Cli.Shell;
using SdgmLang;

namespace Sdgm.Cli.Commands;

/// <summary>The commands run and sample.</summary>
internal sealed record InferenceCommand(string Name, string Description, string Example, bool Samples) : ICommand
{
    private static readonly Option<string> Family = new Option<string>("--family")
    {
        Description = "The variational family (default for run: sdgm-sas-cs).",
    }.AcceptOnlyFromAmong([.. FitOptions.Families]);

    private static readonly Option<int?> Iterations = Count(
        "--iterations",
        "The most iterations of the optimiser, which stops by itself (default: 20000)."
    );

    private static readonly Option<int?> MinIterations = Count(
        "--min-iterations",
        "The fewest iterations of the optimiser."
    );

    private static readonly Option<long?> Seed = new("--seed")
    {
        Description = "The same seed and options give the same result (default: 1).",
        HelpName = "n",
    };

    private static readonly Option<int?> Draws = Count(
        "--draws",
        "Draws in all (default: 1000 for run, 4000 for sample)."
    );

    private static readonly Option<string> Out = new("--out")
    {
        Description = "The output folder (default: <model>.fit, or <table>.fit for a formula).",
        HelpName = "folder",
    };

    private static readonly Option<bool> NoDrawsFile = new("--no-draws-file")
    {
        Description = "Write no draws, only their summary.",
    };

    private static readonly Option<bool> AllDraws = new("--all-draws")
    {
        Description = "Write every variable's draws, whatever their size.",
    };

    private static readonly Option<bool> NoRefine = new("--no-refine")
    {
        Description = "Give the fit alone, even if it is not good. --family does so too.",
    };

    private static readonly Option<string> Init = new("--init")
    {
        Description = "JSON with values of some or all parameters to start from.",
        HelpName = "file",
    };

    private static readonly Option<int?> Threads = Count(
        "--threads",
        "The most threads to use (default: one for each core)."
    );

    public static InferenceCommand Fit { get; } =
        new(
            "run",
            "Fit the variational approximation, check it, and go on to exact draws if it is not good.",
            "--formula 'reaction ~ days + (1 + days | subject)' --data sleepstudy.csv",
            Samples: false
        );

    public static InferenceCommand Sample { get; } =
        new(
            "sample",
            "Fit, then draw from the exact posterior by MCMC.",
            "model.sdgm --data data.json --draws 8000 --seed 2",
            Samples: true
        );

    public Option[] Options =>
        [
            .. ModelInput.Options,
            Family,
            .. Samples ? [] : new Option[] { NoRefine },
            Iterations,
            MinIterations,
            Seed,
            Draws,
            Out,
            NoDrawsFile,
            AllDraws,
            Init,
            Threads,
        ];

    public ExitCode Run(ParseResult call)
    {
        var input = new ModelInput(call);
        FitOptions options = ReadOptions(call) with { Refine = Samples || !call.GetValue(NoRefine) };
        string folder = call.GetValue(Out) ?? Path.ChangeExtension(input.ModelPath ?? input.Data.Stem, ".fit");
        Model model = input.Compile();

        // Better to find out now than after the fit.
        Destination.CheckResults(folder, call.GetValue(Init) is { } init ? [.. input.Files, init] : input.Files);
        BoundModel posterior = input.Bind(model, options.Seed);
        ModelInput.Show(posterior.Diagnostics);
        Console.WriteLine($"{posterior.Structure}\n");

        using var interruption = new Interruption();
        FitResult result = Terminal.WithProgress(progress =>
            Samples
                ? posterior.Sample(options, progress, interruption.Token)
                : posterior.Fit(options, progress, interruption.Token)
        );
        Console.WriteLine(result);
        Terminal.WriteVerdict(result);
        List<string> warnings = [.. result.Warnings];
        result.Save(folder, withDraws: !call.GetValue(NoDrawsFile), warn: warnings.Add);
        WarnAfterFit(warnings, [.. model.Diagnostics, .. posterior.Diagnostics]);
        Console.WriteLine($"Results are in {folder}; open report.html there.");
        return interruption.Token.IsCancellationRequested ? ExitCode.Interrupted : ExitCode.Finished;
    }

    /// <summary>The model's own warnings were shown in full before the fit, and may have scrolled away.</summary>
    private static void WarnAfterFit(List<string> warnings, List<ModelDiagnostic> shown)
    {
        bool WasShown(string warning) => shown.Exists(each => warning.Contains(each.Message, StringComparison.Ordinal));

        Terminal.Warn(warnings.Where(warning => !WasShown(warning)));
        if (warnings.Exists(WasShown))
            Console.Error.WriteLine("The verdict is on the model as written. See its likely mistakes, above.");
    }

    private static Option<int?> Count(string name, string description) =>
        new(name) { Description = description, HelpName = "n" };

    private static FitOptions ReadOptions(ParseResult call)
    {
        var usual = new FitOptions();
        int minIterations = Positive(call, MinIterations) ?? 0;

        // The optimiser must be able to stop by itself after the minimum.
        int usualMax = (int)Math.Clamp(2L * minIterations, usual.Iterations, int.MaxValue);
        return new()
        {
            Family = call.GetValue(Family),
            Iterations = Positive(call, Iterations) ?? usualMax,
            MinIterations = minIterations,
            Seed = call.GetValue(Seed) ?? usual.Seed,
            Draws = Positive(call, Draws),
            AllDraws = call.GetValue(AllDraws),
            Init = call.GetValue(Init) is { } init ? new ModelData().AddFile(ModelInput.Existing(init)) : null,
            Threads = Positive(call, Threads) ?? usual.Threads,
        };
    }

    private static int? Positive(ParseResult call, Option<int?> option)
    {
        int? count = call.GetValue(option);
        if (count < 1)
            throw new UsageException($"{option.Name} must be at least 1");
        return count;
    }
}
