namespace Sdgm.CmdStan.Protocol;

/// <summary>
/// The streams that a client reads. Each client hides something: cmdstanpy shows only lines that start "Er" or "Ex",
/// brms 2.18 only standard error, and later brms only standard output. So a message goes to both streams.
/// </summary>
internal sealed class Client(TextWriter output, TextWriter errors)
{
    private readonly HashSet<string> told = [];

    public TextWriter Output { get; } = output;

    public TextWriter Errors { get; } = errors;

    /// <summary>Whether the streams are read as one, so that a message needs no second copy.</summary>
    private bool AreStreamsJoined { get; init; }

    public static Client OnConsole() =>
        new(Console.Out, Console.Error)
        {
            AreStreamsJoined =
                new FileInfo("/dev/fd/1").LinkTarget is { } target && target == new FileInfo("/dev/fd/2").LinkTarget,
        };

    /// <summary>cmdstanpy logs it after sampling, and raises it after generate_quantities.</summary>
    public void Warn(string message) => Tell("Examine this", "sdgmc warns", message);

    /// <summary>A warning that cmdstanpy does not look for.</summary>
    public void Note(string message) => Tell("Note", "sdgmc notes", message);

    public void Fail(string message) => Tell("Error", "sdgmc stopped", message);

    private void Tell(string labelOnErrors, string labelOnOutput, string message)
    {
        if (!told.Add(message))
            return;

        foreach (string line in message.TrimEnd().Split('\n'))
        {
            Errors.WriteLine($"{labelOnErrors}: {line}");
            if (!AreStreamsJoined)
                Output.WriteLine($"{labelOnOutput}: {line}");
        }
    }
}
