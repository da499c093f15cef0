using static System.FormattableString;

namespace Sdgm.Results;

/// <summary>Refuses work that needs more memory than there is, before any time is spent on it.</summary>
internal static class MemoryLimit
{
    private const double Gigabyte = 1 << 30;

    public static long AvailableBytes => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public static void RequireForDraws(int outputs, int draws) =>
        Require(
            (double)sizeof(double) * outputs * draws,
            "keeping these draws",
            "work on a part of the data at a time"
        );

    public static void Require(double bytes, string work, string advice)
    {
        long available = AvailableBytes;
        if (bytes <= available)
            return;
        string need = Invariant($"{work} needs about {bytes / Gigabyte:F1} GB of memory");
        throw new InferenceException(Invariant($"{need}, and there is {available / Gigabyte:F1} GB; {advice}"));
    }
}
