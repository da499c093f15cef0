using SdgmLang;

namespace Sdgm.Bench.Fits;

/// <summary>What came of one fit.</summary>
/// <param name="Result">Null if it failed or ran out of time.</param>
/// <param name="Verdict">The product's, or else "timeout" or "failed".</param>
/// <param name="CpuSeconds">Of binding the data and fitting.</param>
/// <param name="Reason">Why the verdict is not good.</param>
internal sealed record TimedFit(FitResult? Result, string Verdict, double CpuSeconds, string Reason = "")
{
    public bool IsGood => Result?.Verdict == SdgmLang.Verdict.Good;
}

/// <summary>Fits as a user of the library would, in this process, and compiles each program once.</summary>
/// <param name="Options">For every fit, but for the seed.</param>
/// <param name="Samples">Whether to sample in place of a run.</param>
/// <param name="MaxCpuSeconds">When a fit is cancelled.</param>
internal sealed record FitDriver(FitOptions Options, bool Samples, double MaxCpuSeconds)
{
    private static readonly TimeSpan ClockTick = TimeSpan.FromMilliseconds(100);

    private readonly Dictionary<string, Model> models = [];

    private static double CpuSeconds => Environment.CpuUsage.TotalTime.TotalSeconds;

    /// <summary>Of numbers, and rectangular arrays of them.</summary>
    public static ModelData DataOf(Dictionary<string, object> values)
    {
        var data = new ModelData();
        foreach ((string name, object value) in values)
        {
            if (value is Array array)
                data.Set(name, array);
            else
                data.Set(name, Convert.ToDouble(value));
        }

        return data;
    }

    /// <summary>Fits the model.sdgm and data.json of a folder.</summary>
    public TimedFit Fit(string folder, int seed) =>
        Fit(
            File.ReadAllText(Path.Combine(folder, "model.sdgm")),
            new ModelData().AddFile(Path.Combine(folder, "data.json")),
            seed
        );

    public TimedFit Fit(string program, ModelData data, int seed)
    {
        if (!models.ContainsKey(program))
            models[program] = Model.Compile(program);

        double start = CpuSeconds;
        try
        {
            FitResult? fit = Until(start + MaxCpuSeconds, models[program].Bind(data), Options with { Seed = seed });
            if (fit is null)
                return new(null, "timeout", CpuSeconds - start);
            string reason = fit.Verdict == Verdict.Good ? "" : fit.VerdictText;
            return new(fit, fit.Verdict.ToString().ToLowerInvariant(), CpuSeconds - start, reason);
        }
        catch (SdgmException failure)
        {
            return new(null, "failed", CpuSeconds - start, failure.Message.ReplaceLineEndings(" "));
        }
    }

    private FitResult? Until(double deadline, BoundModel bound, FitOptions settings)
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
            FitResult fit = Samples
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
