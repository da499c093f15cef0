using System.Diagnostics;

namespace Sdgm.Inference;

/// <summary>The seconds that each stage took, in the order that they began.</summary>
internal sealed class StageClock
{
    public OrderedDictionary<string, double> Seconds { get; } = [];

    public T Time<T>(string stage, Func<T> work)
    {
        long start = Stopwatch.GetTimestamp();
        T result = work();
        Seconds[stage] = Seconds.GetValueOrDefault(stage) + Stopwatch.GetElapsedTime(start).TotalSeconds;
        return result;
    }
}
