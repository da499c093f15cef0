namespace Sdgm.Cli.Shell;

internal enum ExitCode
{
    Finished = 0,
    WrongModelOrData = 1,
    WrongCall = 2,
    CouldNotProceed = 3,
    Interrupted = 130,
}
