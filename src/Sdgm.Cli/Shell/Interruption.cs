using System.Runtime.InteropServices;

namespace Sdgm.Cli.Shell;

/// <summary>The first Ctrl-C asks for what there is so far, and says so at once. A second ends the process.</summary>
internal sealed class Interruption : IDisposable
{
    private readonly CancellationTokenSource source = new();
    private readonly PosixSignalRegistration handler;

    public Interruption() => handler = PosixSignalRegistration.Create(PosixSignal.SIGINT, Answer);

    public CancellationToken Token => source.Token;

    public void Dispose()
    {
        handler.Dispose();
        source.Dispose();
    }

    private void Answer(PosixSignalContext signal)
    {
        signal.Cancel = !source.IsCancellationRequested;
        if (signal.Cancel)
            Console.Error.WriteLine(
                "\nStopping, to save what there is so far. If nothing follows, a loop of the model may never end: "
                    + "press Ctrl-C again to quit."
            );
        source.Cancel();
    }
}
