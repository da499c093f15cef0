using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Sdgm.Runtime.Threads;

/// <summary>
/// A thread that stays awake between jobs. They come every millisecond or so, and waking
/// a thread of the pool for each one was measured to lose most of the gain.
/// </summary>
internal sealed class HelperThread : IDisposable
{
    private const int MillisecondsAwake = 50;

    private readonly SemaphoreSlim jobGiven = new(0);
    private readonly SemaphoreSlim jobDone = new(0);
    private readonly Thread thread;
    private Action? job;
    private ExceptionDispatchInfo? failure;

    public HelperThread()
    {
        thread = new(Serve) { IsBackground = true };
        thread.Start();
    }

    public void Begin(Action work)
    {
        job = work;
        failure = null;
        jobGiven.Release();
    }

    /// <summary>Waits for the job, and gives what it threw.</summary>
    public ExceptionDispatchInfo? End()
    {
        Await(jobDone);
        return failure;
    }

    public void Dispose()
    {
        job = null;
        jobGiven.Release();
        thread.Join();
        jobGiven.Dispose();
        jobDone.Dispose();
    }

    private static void Await(SemaphoreSlim signal)
    {
        long start = Stopwatch.GetTimestamp();
        while (signal.CurrentCount == 0 && Stopwatch.GetElapsedTime(start).TotalMilliseconds < MillisecondsAwake)
            Thread.Yield();
        signal.Wait();
    }

    private void Serve()
    {
        while (true)
        {
            Await(jobGiven);
            if (job is null)
                return;
            try
            {
                job();
            }
            catch (Exception exception)
            {
                failure = ExceptionDispatchInfo.Capture(exception);
            }

            jobDone.Release();
        }
    }
}
