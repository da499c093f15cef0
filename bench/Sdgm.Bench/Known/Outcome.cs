using Sdgm.Bench.Fits;

namespace Sdgm.Bench.Known;

/// <summary>What came of fitting one posterior whose answer is known. It holds no draws.</summary>
/// <param name="Verdict">The product's, or else "timeout" or "failed".</param>
/// <param name="Reason">Why that is not good.</param>
/// <param name="Source">Of the draws: "fit", "MCMC", or empty if there are none.</param>
/// <param name="Worst">Null if there was nothing to compare.</param>
/// <param name="CpuSeconds">Of binding the data and fitting.</param>
internal sealed record Outcome(string Verdict, string Reason, string Source, Error? Worst, double CpuSeconds)
{
    public static readonly string[] Columns = ["Verdict", "From", "Worst error", "Where", "CPU s", "Remark"];

    public bool IsGood => Verdict == "good";

    public bool IsFromFit => Source == "fit";

    public bool IsGoodButWrong => IsGood && Worst is { IsWrong: true };

    public string[] Cells =>
        [
            $"{Verdict, -11}",
            $"{Source, -4}",
            $"{Worst?.Size, 6:F2}",
            $"{Worst?.Where, -30}",
            $"{CpuSeconds, 6:F2}",
            IsGoodButWrong ? "GOOD BUT WRONG" : Reason,
        ];

    public static Outcome Of(TimedFit fit, Error? worst)
    {
        string source = fit.Result?.IsExact switch
        {
            true => "MCMC",
            false => "fit",
            null => "",
        };
        return new(fit.Verdict, fit.Reason, source, worst, fit.CpuSeconds);
    }
}
