using Sdgm.CmdStan.Protocol;

namespace Sdgm.CmdStan.Methods;

/// <summary>The answer to laplace and pathfinder.</summary>
internal static class Refusal
{
    public static void Run(ModelCall call)
    {
        string refusal = $"sdgmc stands in for CmdStan here and has no method {call.Settings.Method}";

        // After laplace, cmdstanpy ignores the exit code and the console, and parses the file's header. It quotes what
        // follows a dot, if that is no index. So the text has no comma, dot or colon, and is under 200 characters.
        if (call.Settings.Method == "laplace")
            File.WriteAllText(
                call.Files.Output(call.Settings.Id),
                $"refused.{refusal}; call variational() for approximate draws or sample() which needs no inits\n"
            );

        throw new CallException(
            $"{refusal}. For approximate draws call variational (in brms, algorithm = \"meanfield\"), which is fast "
                + "and checked against MCMC. For exact draws call sample, which finds its own starting values."
        );
    }
}
