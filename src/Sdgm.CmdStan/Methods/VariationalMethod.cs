using Sdgm.CmdStan.Protocol;
using SdgmLang;

namespace Sdgm.CmdStan.Methods;

/// <summary>The method variational, which is <c>sdgmc run</c>.</summary>
internal static class VariationalMethod
{
    private const int UsualDraws = 1000;

    // cmdstanpy reads a file only if it has these, each above zero, and one of CmdStan's algorithms.
    private static readonly Key[] Placeholders =
    [
        new("algorithm", "fullrank"),
        new("grad_samples", 1),
        new("elbo_samples", 1),
        new("eta", 1),
        new("tol_rel_obj", 1),
        new("eval_elbo", 1),
    ];

    public static void Run(ModelCall call)
    {
        int id = call.Settings.Id;
        int draws = call.Settings.Count("output_samples", UsualDraws, min: 1);
        FitOptions options = call.OptionsFor(id, numberOfFit: id) with { Draws = draws };

        // brms sends the 2,000 that it means for MCMC, so iter can only raise the cap.
        if (call.Settings.PeekCount("iter", 0) >= options.Iterations)
            options = options with { Iterations = call.Settings.Count("iter", 0) };

        BoundModel posterior = call.Bind();
        FitResult fit = posterior.Fit(options);
        Key[] keys =
        [
            .. Placeholders.Select(key => key with { IsPlaceholder = true }),
            new("sdgm_algorithm", fit.IsExact ? "sdgm-hmc" : "sdgm"),
            new("iter", options.Iterations),
            new("output_samples", draws),
            .. call.InitKeys(id),
        ];

        using var files = new FitFiles(fit, call);
        var outcome = new Outcome(keys, Lines(files), posterior.Warnings)
        {
            Report = Report.Of(fit),
            Tuning = "sdgmc fits a family of its own until it has converged",
        };
        outcome.Deliver(call, id);

        // This line is all that cmdstanpy looks for, and it raises an error unless it is told not to.
        if (fit.Verdict != Verdict.Good)
            call.Client.Output.WriteLine("The algorithm may not have converged.");
    }

    private static IEnumerable<string> Lines(FitFiles files)
    {
        IEnumerable<string> table = files.Lines("draws.csv").Where(line => !CsvText.IsComment(line));
        string[] headerAndMean = [.. table.Take(2)];
        string[] opening = [headerAndMean[0], "# Stepsize adaptation complete.", "# eta = 1", headerAndMean[1]];
        return opening.Concat(table.Skip(2).Select((row, draw) => files.WithDigits(headerAndMean[0], row, draw)));
    }
}
