using SdgmLang;

namespace Sdgm.Bench.Known;

/// <summary>What came of fitting one case.</summary>
/// <param name="Seed">Of the case and of the fit.</param>
/// <param name="Size">The number of parameters.</param>
/// <param name="Verdict">The product's, or else "timeout" or "failed".</param>
/// <param name="CpuSeconds">Of binding the data and fitting.</param>
internal sealed record Outcome(int Seed, int Size, string Verdict, double CpuSeconds)
{
    public Kind Kind => KnownCase.KindOf(Seed);

    public bool IsFromFit { get; init; }

    public Error? Worst { get; init; }

    /// <summary>Why the verdict is not good.</summary>
    public string Reason { get; init; } = "";

    public bool IsGood => Verdict == "good";

    public bool IsGoodButWrong => IsGood && Worst is { IsWrong: true };
}

/// <summary>Fits cases as a user of the library would, all in this process.</summary>
/// <param name="options">For every case, but for the seed.</param>
/// <param name="samples">Whether to sample in place of a run.</param>
/// <param name="maxCpuSeconds">When a fit is cancelled.</param>
internal sealed class Trial(FitOptions options, bool samples, double maxCpuSeconds)
{
    private static readonly TimeSpan ClockTick = TimeSpan.FromMilliseconds(100);

    private readonly Dictionary<string, Model> models = [];

    private static double CpuSeconds => Environment.CpuUsage.TotalTime.TotalSeconds;

    public Outcome Run(KnownCase known)
    {
        string program = known.Posterior.Program;
        if (!models.ContainsKey(program))
            models[program] = Model.Compile(program);

        // Contrasts need the same draws of every element.
        FitOptions settings = options with { Seed = known.Seed, AllDraws = true };
        double start = CpuSeconds;
        try
        {
            FitResult? fit = WithinLimit(models[program].Bind(known.Data()), settings, start + maxCpuSeconds);
            if (fit is null)
                return new(known.Seed, known.Size, "timeout", CpuSeconds - start);
            return new(known.Seed, known.Size, fit.Verdict.ToString().ToLowerInvariant(), CpuSeconds - start)
            {
                IsFromFit = !fit.IsExact,
                Worst = Scorer.Worst(known, fit),
                Reason = fit.Verdict == Verdict.Good ? "" : fit.VerdictText,
            };
        }
        catch (SdgmException failure)
        {
            return new(known.Seed, known.Size, "failed", CpuSeconds - start) { Reason = failure.Message };
        }
    }

    private FitResult? WithinLimit(BoundModel bound, FitOptions settings, double deadline)
    {
        using var cancellation = new CancellationTokenSource();
        using var finished = new ManualResetEventSlim();
        var clock = new Thread(() =>
        {
            while (!finished.Wait(ClockTick))
            {
                if (CpuSeconds > deadline)
                    cancellation.Cancel();
            }
        });
        clock.Start();
        try
        {
            FitResult fit = samples
                ? bound.Sample(settings, cancellation: cancellation.Token)
                : bound.Fit(settings, cancellation: cancellation.Token);
            return cancellation.IsCancellationRequested ? null : fit;
        }
        catch (OperationCanceledException)
        {
            return null;
        }
        finally
        {
            finished.Set();
            clock.Join();
        }
    }
}
