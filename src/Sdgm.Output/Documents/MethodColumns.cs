using Sdgm.Results.Fits;

namespace Sdgm.Output.Documents;

/// <summary>The columns that come before the model's in a table of draws, as in CmdStan.</summary>
internal static class MethodColumns
{
    private static readonly string[] OfRun = ["lp__", "log_p__", "log_g__"];
    private static readonly string[] OfSample =
    [
        "lp__",
        "accept_stat__",
        "stepsize__",
        "treedepth__",
        "n_leapfrog__",
        "divergent__",
        "energy__",
    ];

    public static string[] Names(Posterior posterior) => posterior.Sampling is null ? OfRun : OfSample;

    public static double[] Values(Posterior posterior, int draw)
    {
        if (posterior.Sampling is not { } sampling)
            return [0, posterior.LogModel[draw], posterior.LogFit[draw]];

        Transition step = sampling.Transitions[draw / Lanes.Count];
        int chain = draw % Lanes.Count;
        int treeDepth = (int)Math.Ceiling(Math.Log2(step.Leapfrogs / sampling.Thinning + 1));
        int divergent = step.Diverged[chain] ? 1 : 0;
        return
        [
            step.LogDensity[chain],
            step.Acceptance[chain],
            step.StepSize[chain],
            treeDepth,
            step.Leapfrogs,
            divergent,
            step.Energy[chain],
        ];
    }
}
