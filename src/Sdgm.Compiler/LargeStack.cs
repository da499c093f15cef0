using System.Runtime.ExceptionServices;

namespace Sdgm.Compiler;

/// <summary>Every stage recurses on the tree, so each runs with room for the deepest that the limits allow.</summary>
internal static class LargeStack
{
    // Only what is used is committed.
    private const int StackBytes = 512 << 20;

    public static T Run<T>(Func<T> work)
    {
        T? result = default;
        ExceptionDispatchInfo? failure = null;
        var thread = new Thread(Work, StackBytes);
        thread.Start();
        thread.Join();
        failure?.Throw();
        return result!;

        void Work()
        {
            try
            {
                result = work();
            }
            catch (Exception exception)
            {
                failure = ExceptionDispatchInfo.Capture(exception);
            }
        }
    }
}
