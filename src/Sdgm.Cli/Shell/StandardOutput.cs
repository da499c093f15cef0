using System.Runtime.CompilerServices;
using System.Text;

namespace Sdgm.Cli.Shell;

/// <summary>
/// Standard output that may be closed or full, as some schedulers leave it. The command goes on, so that a fit is still
/// saved, and then ends with an error that names the cause.
/// </summary>
internal sealed class StandardOutput(TextWriter console) : TextWriter
{
    private string? failure;

    public override Encoding Encoding => console.Encoding;

    [ModuleInitializer]
    public static void Guard() => Console.SetOut(new StandardOutput(Console.Out));

    public override void Write(char value) => Write(new ReadOnlySpan<char>(in value));

    public override void Write(string? value) => Write(value.AsSpan());

    public override void Write(char[] buffer, int index, int count) => Write(buffer.AsSpan(index, count));

    public override void WriteLine(string? value) => Write(value + NewLine);

    public override void Write(ReadOnlySpan<char> buffer)
    {
        if (failure is not null)
            return;
        try
        {
            console.Write(buffer);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            failure = error is IOException ? error.Message : "it is closed";
            AppDomain.CurrentDomain.ProcessExit += (_, _) => ReportFailure();
        }
    }

    private void ReportFailure()
    {
        Console.Error.WriteLine($"error: could not write to standard output ({failure}); files were written as usual");
        if (Environment.ExitCode == (int)ExitCode.Finished)
            Environment.ExitCode = (int)ExitCode.CouldNotProceed;
    }
}
