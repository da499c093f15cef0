using System.Runtime.InteropServices;
using Sdgm.Formats;
using SdgmLang;

namespace Sdgm.Cli;

/// <summary>The commands run and sample.</summary>
internal static class InferenceCommand
{
    private static readonly OptionSpec Family = new(
        "--family",
        OptionKind.Text,
        "The variational family (default for run: sdgm-sas-cs)."
    )
    {
        Choices = [.. FitOptions.Families],
    };
    private static readonly OptionSpec Iterations = Count(
        "--iterations",
        "The most iterations of the optimiser, which stops by itself (default: 20000)."
    );
    private static readonly OptionSpec MinIterations = Count(
        "--min-iterations",
        "The fewest iterations of the optimiser."
    );
    private static readonly OptionSpec Seed = new(
        "--seed",
        OptionKind.LongCount,
        "The same seed and options give the same result (default: 1).",
        "n"
    );
    private static readonly OptionSpec Draws = Count(
        "--draws",
        "Draws in all (default: 1000 for run, 4000 for sample)."
    );
    private static readonly OptionSpec Out = new(
        "--out",
        OptionKind.Text,
        "The output folder (default: <model>.fit).",
        "folder"
    );
    private static readonly OptionSpec NoDrawsFile = new(
        "--no-draws-file",
        OptionKind.Switch,
        "Write no draws, only their summary."
    );
    private static readonly OptionSpec Init = new(
        "--init",
        OptionKind.Text,
        "JSON with values of some or all parameters to start from.",
        "file"
    );
    private static readonly OptionSpec Threads = Count(
        "--threads",
        "The most threads to use (default: one for each core)."
    );

    public static OptionSpec[] Options =>
        [Family, Iterations, MinIterations, Seed, Draws, Out, NoDrawsFile, Init, Threads];

    public static ExitCode Run(Call call, bool samples)
    {
        var input = new ModelInput(call);
        FitOptions options = ReadOptions(call);
        string folder = call.Text(Out) ?? Path.ChangeExtension(input.ModelPath, ".fit");
        if (folder.Length == 0)
            throw new UsageException("--out needs the name of a folder");
        input.RefuseToOverwrite(OutputFolder.FileNames.Select(name => Path.Combine(folder, name)));
        BoundModel posterior = input.Bind(input.Compile(), options.Seed);
        CheckWritable(folder);
        Console.WriteLine($"{posterior.Structure}\n");

        // The first Ctrl-C asks for what there is so far. A second ends the process.
        using var interruption = new CancellationTokenSource();
        using var handler = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal =>
        {
            signal.Cancel = !interruption.IsCancellationRequested;
            interruption.Cancel();
        });
        FitResult result = Terminal.WithProgress(progress =>
            samples
                ? posterior.Sample(options, progress, interruption.Token)
                : posterior.Fit(options, progress, interruption.Token)
        );
        Console.WriteLine(result);
        Terminal.WriteVerdict(result);
        result.Save(folder, withDraws: !call.IsOn(NoDrawsFile));
        Terminal.Warn(result.Warnings);
        Console.WriteLine($"Results are in {folder}; open report.html there.");
        return interruption.IsCancellationRequested ? ExitCode.Interrupted : ExitCode.Finished;
    }

    private static OptionSpec Count(string name, string description) => new(name, OptionKind.Count, description, "n");

    private static FitOptions ReadOptions(Call call)
    {
        int? Positive(OptionSpec option) =>
            (int?)call.Number(option) is var value && value < 1
                ? throw new UsageException($"{option.Name} must be at least 1")
                : value;
        var usual = new FitOptions();
        int fewest = Positive(MinIterations) ?? 0;
        return new()
        {
            Family = call.Text(Family),
            Iterations = Positive(Iterations) ?? (int)Math.Clamp(2L * fewest, usual.Iterations, int.MaxValue),
            MinIterations = fewest,
            Seed = call.Number(Seed) ?? usual.Seed,
            Draws = Positive(Draws),
            Init = call.Text(Init) is { } init ? new ModelData().AddFile(ModelInput.Existing(init)) : null,
            Threads = Positive(Threads) ?? usual.Threads,
        };
    }

    // Better to find out now than after the fit.
    private static void CheckWritable(string folder)
    {
        string existing = Path.GetFullPath(folder);
        while (!Path.Exists(existing))
            existing = Path.GetDirectoryName(existing)!;
        try
        {
            File.Create(Path.Combine(existing, $".sdgmc.{Environment.ProcessId}.tmp"), 1, FileOptions.DeleteOnClose)
                .Dispose();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new UsageException(
                $"cannot write results to {folder}, because {existing} is {(File.Exists(existing) ? "a file" : "not writable")}; choose another folder with --out"
            );
        }
    }
}
