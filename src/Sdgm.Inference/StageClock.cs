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
        Add(stage, start);
        return result;
    }

    public void Time(string stage, Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        Add(stage, start);
    }

    public StageClock Copy()
    {
        var copy = new StageClock();
        foreach ((string stage, double seconds) in Seconds)
            copy.Seconds[stage] = seconds;
        return copy;
    }

    private void Add(string stage, long start)
    {
        MemoryCheck.ReleaseGarbage();
        Seconds[stage] = Seconds.GetValueOrDefault(stage) + Stopwatch.GetElapsedTime(start).TotalSeconds;
    }
}
