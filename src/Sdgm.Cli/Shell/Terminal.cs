using System.Diagnostics;
using SdgmLang;
using Spectre.Console;

namespace Sdgm.Cli.Shell;

/// <summary>Colour and the progress bar, neither of which reaches a pipe or a file.</summary>
internal static class Terminal
{
    private const string BoldGreen = "\e[1;32m";
    private const string BoldYellow = "\e[1;33m";
    private const string BoldRed = "\e[1;31m";
    private const string Reset = "\e[0m";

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
        string colour = result.Verdict switch
        {
            Verdict.Good => BoldGreen,
            Verdict.Approximate => BoldYellow,
            _ => BoldRed,
        };
        if (WantsColour && !Console.IsOutputRedirected)
            heading = $"{colour}{heading}{Reset}";
        Console.WriteLine($"{heading} {result.VerdictText}");
    }

    public static FitResult WithProgress(Func<IProgress<FitProgress>?, FitResult> work) =>
        IsCapable && !Console.IsErrorRedirected ? WithBar(work) : work(new Notice(Console.Error.WriteLine, new Log()));

    // Apart, so that a run with no terminal never loads Spectre.
    private static FitResult WithBar(Func<IProgress<FitProgress>?, FitResult> work)
    {
        var settings = new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(Console.Error),
            Interactive = InteractionSupport.Yes,
            ColorSystem = WantsColour ? ColorSystemSupport.Detect : ColorSystemSupport.NoColors,
        };
        IAnsiConsole console = AnsiConsole.Create(settings);
        Progress display = console.Progress().AutoClear(true);
        return display.Start(context => work(new Notice(console.WriteLine, new Bar(context.AddTask("starting")))));
    }

    /// <summary>Says once that the run is going on to exact draws.</summary>
    private sealed class Notice(Action<string> write, IProgress<FitProgress> next) : IProgress<FitProgress>
    {
        private bool isGiven;

        public void Report(FitProgress value)
        {
            if (value.IsRefining && !isGiven)
                write("The fit is not good enough, so exact MCMC takes over; --no-refine would stop here.");
            isGiven |= value.IsRefining;
            next.Report(value);
        }
    }

    /// <summary>Where there is no terminal, long work writes a line a minute.</summary>
    private sealed class Log : IProgress<FitProgress>
    {
        private static readonly TimeSpan Interval = TimeSpan.FromMinutes(1);

        private readonly Stopwatch clock = Stopwatch.StartNew();
        private readonly TimeLeft timeLeft = new();
        private TimeSpan lastWritten;

        public void Report(FitProgress value)
        {
            string description = timeLeft.Describe(value, clock.Elapsed);
            if (clock.Elapsed - lastWritten < Interval)
                return;
            lastWritten = clock.Elapsed;
            Console.Error.WriteLine($"progress: {description}");
        }
    }

    private sealed class Bar(ProgressTask task) : IProgress<FitProgress>
    {
        // A task that reaches 100 cannot start again, and each stage starts afresh.
        private const double MaxPercent = 99;

        private readonly Stopwatch clock = Stopwatch.StartNew();
        private readonly TimeLeft timeLeft = new();

        public void Report(FitProgress value)
        {
            task.Description = timeLeft.Describe(value, clock.Elapsed);
            task.Value = MaxPercent * value.Fraction;
        }
    }
}
