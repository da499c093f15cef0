using SdgmLang;
using Spectre.Console;

namespace Sdgm.Cli;

/// <summary>Colour and the progress bar, neither of which reaches a pipe or a file.</summary>
internal static class Terminal
{
    private static bool IsCapable => Environment.GetEnvironmentVariable("TERM") != "dumb";

    private static bool WantsColour =>
        IsCapable && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));

    public static void Warn(IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
            Console.Error.WriteLine($"warning: {warning}");
    }

    public static void WriteVerdict(FitResult result)
    {
        string heading = $"Verdict: {result.Verdict.ToString().ToLowerInvariant()}.";
        int colour = result.Verdict switch
        {
            Verdict.Good => 32,
            Verdict.Approximate => 33,
            _ => 31,
        };
        Console.WriteLine(
            $"{(WantsColour && !Console.IsOutputRedirected ? $"\e[1;{colour}m{heading}\e[0m" : heading)} {result.VerdictText}"
        );
    }

    public static FitResult WithProgress(Func<IProgress<FitProgress>?, FitResult> work) =>
        IsCapable && !Console.IsErrorRedirected ? WithBar(work) : work(null);

    // Apart, so that a run with no terminal never loads Spectre.
    private static FitResult WithBar(Func<IProgress<FitProgress>?, FitResult> work) =>
        AnsiConsole
            .Create(
                new()
                {
                    Out = new AnsiConsoleOutput(Console.Error),
                    Interactive = InteractionSupport.Yes,
                    ColorSystem = WantsColour ? ColorSystemSupport.Detect : ColorSystemSupport.NoColors,
                }
            )
            .Progress()
            .AutoClear(true)
            .Start(context => work(new Bar(context.AddTask("starting"))));

    private sealed class Bar(ProgressTask task) : IProgress<FitProgress>
    {
        // A task that reaches its end cannot start again, and each stage starts afresh.
        public void Report(FitProgress value) => (task.Description, task.Value) = (value.Stage, 99 * value.Fraction);
    }
}
