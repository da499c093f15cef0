using System.Runtime.ExceptionServices;

namespace Sdgm.Runtime.Threads;

/// <summary>The caller's thread and its helpers, which start when there is first work for them.</summary>
internal sealed class Team(int threads) : IDisposable
{
    // By the number of the thread. The first is the caller's.
    private readonly HelperThread?[] helpers = new HelperThread[threads];

    // The threads that the work in hand was given to.
    private int busy = 1;

    public static Team Alone { get; } = new(1);

    public int Threads { get; } = threads;

    /// <summary>
    /// Does each unit of some work once, and returns when all have ended. The work is told its unit, and then the
    /// number of its thread, on which its result must not depend.
    /// </summary>
    public void Run(int units, Action<int, int> work)
    {
        int used = Math.Min(units, Threads);
        if (used <= 1)
        {
            RunInTurn(thread: 0, units, work);
            return;
        }

        busy = used;
        try
        {
            RunSideBySide(first: 0, stride: 1, used, units, work);
        }
        finally
        {
            busy = 1;
        }
    }

    /// <summary>The thread that is now doing the work of the thread or worker of this number.</summary>
    public int ThreadOf(int owner) => owner % busy;

    /// <summary>Like <see cref="Run"/>, from inside a unit, on its thread and on its share of the idle ones.</summary>
    public void RunWithin(int thread, int units, Action<int, int> work)
    {
        int used = Math.Min(units, Threads / busy);
        if (used <= 1)
            RunInTurn(thread, units, work);
        else
            RunSideBySide(first: thread, stride: busy, used, units, work);
    }

    public void Dispose() => Array.ForEach(helpers, helper => helper?.Dispose());

    private static void RunInTurn(int thread, int units, Action<int, int> work)
    {
        for (int unit = 0; unit < units; unit++)
            work(unit, thread);
    }

    /// <summary>The threads are numbered from the caller's, a stride apart.</summary>
    private void RunSideBySide(int first, int stride, int used, int units, Action<int, int> work)
    {
        // Each thread starts with the unit of its own place, which keeps a worker's memory in one core's cache.
        int lastTaken = used - 1;
        void TakeUnits(int place)
        {
            for (int unit = place; unit < units; unit = Interlocked.Increment(ref lastTaken))
                work(unit, first + stride * place);
        }

        for (int place = 1; place < used; place++)
        {
            int ownPlace = place;
            ref HelperThread? helper = ref helpers[first + stride * place];
            helper ??= new();
            helper.Begin(() => TakeUnits(ownPlace));
        }

        ExceptionDispatchInfo? firstFailure = null;
        try
        {
            TakeUnits(0);
        }
        finally
        {
            for (int place = 1; place < used; place++)
            {
                ExceptionDispatchInfo? failure = helpers[first + stride * place]!.End();
                firstFailure ??= failure;
            }
        }

        firstFailure?.Throw();
    }
}
