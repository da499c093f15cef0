using System.Runtime.ExceptionServices;

namespace Sdgm.Inference;

/// <summary>The caller's thread and its helpers, which start when there is first work for them.</summary>
internal sealed class Team(int threads) : IDisposable
{
    private readonly List<HelperThread> helpers = [];

    public static Team Alone { get; } = new(1);

    public int Threads { get; } = threads;

    /// <summary>
    /// Does each unit of some work once, and returns when all have ended. The work is told its unit, and then the
    /// number of its thread, on which its result must not depend.
    /// </summary>
    public void Run(int units, Action<int, int> work)
    {
        if (Math.Min(units, Threads) > 1)
        {
            RunSideBySide(units, work);
            return;
        }

        for (int unit = 0; unit < units; unit++)
            work(unit, 0);
    }

    public void Dispose() => helpers.ForEach(helper => helper.Dispose());

    private void RunSideBySide(int units, Action<int, int> work)
    {
        // Each thread starts with the unit of its own number, which keeps a worker's memory in one core's cache.
        int used = Math.Min(units, Threads);
        int lastTaken = used - 1;
        void TakeUnits(int thread)
        {
            for (int unit = thread; unit < units; unit = Interlocked.Increment(ref lastTaken))
                work(unit, thread);
        }

        while (helpers.Count < used - 1)
            helpers.Add(new());
        for (int helper = 0; helper < used - 1; helper++)
        {
            int thread = helper + 1;
            helpers[helper].Begin(() => TakeUnits(thread));
        }

        ExceptionDispatchInfo? firstFailure = null;
        try
        {
            TakeUnits(0);
        }
        finally
        {
            for (int helper = 0; helper < used - 1; helper++)
            {
                ExceptionDispatchInfo? failure = helpers[helper].End();
                firstFailure ??= failure;
            }
        }

        firstFailure?.Throw();
    }
}
