using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Sdgm.Inference;

/// <summary>
/// A thread that stays awake between jobs. They come every millisecond or so, and waking
/// a thread of the pool for each one was measured to lose most of the gain.
/// </summary>
internal sealed class SecondThread : IDisposable
{
    private const int MillisecondsAwake = 50;

    private readonly SemaphoreSlim jobGiven = new(0),
        jobDone = new(0);
    private readonly Thread thread;
    private Action? job;
    private ExceptionDispatchInfo? failure;

    public SecondThread()
    {
        thread = new(Serve) { IsBackground = true };
        thread.Start();
    }

    /// <summary>Runs one job on the caller's thread and one on this, and returns when both have ended.</summary>
    public void RunBeside(Action own, Action other)
    {
        (job, failure) = (other, null);
        jobGiven.Release();
        try
        {
            own();
        }
        finally
        {
            Await(jobDone);
        }

        failure?.Throw();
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
        for (
            long start = Stopwatch.GetTimestamp();
            signal.CurrentCount == 0 && Stopwatch.GetElapsedTime(start).TotalMilliseconds < MillisecondsAwake;

        )
            Thread.Yield();
        signal.Wait();
    }

    private void Serve()
    {
        for (Await(jobGiven); job is not null; Await(jobGiven))
        {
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
