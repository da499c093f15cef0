using SdgmLang;

namespace Sdgm.Cli.Shell;

/// <summary>Estimates the time that a stage still needs, from its pace so far.</summary>
internal sealed class TimeLeft
{
    // A shorter look says more of the JIT than of the work.
    private static readonly TimeSpan ShortestLook = TimeSpan.FromSeconds(2);

    private const double MaxSecondsShown = 90;

    private FitProgress last;
    private double firstFraction;
    private TimeSpan began;

    /// <summary>The stage's name, with an estimate once there is one.</summary>
    public string Describe(FitProgress progress, TimeSpan now)
    {
        // A stage that turns out longer than expected falls back, and its pace is measured afresh.
        if (progress.Stage != last.Stage || progress.Fraction < last.Fraction)
        {
            began = now;
            firstFraction = progress.Fraction;
        }

        last = progress;
        double done = progress.Fraction - firstFraction;
        if (now - began < ShortestLook || done <= 0)
            return progress.Stage;

        TimeSpan left = (now - began) * ((1 - progress.Fraction) / done);
        return left.TotalSeconds <= MaxSecondsShown
            ? $"{progress.Stage}, about {Math.Ceiling(left.TotalSeconds)} s left"
            : $"{progress.Stage}, about {Math.Round(left.TotalMinutes)} min left";
    }
}
