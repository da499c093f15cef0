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

    private readonly SemaphoreSlim jobGiven = new(0);
    private readonly SemaphoreSlim jobDone = new(0);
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
        job = other;
        failure = null;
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
