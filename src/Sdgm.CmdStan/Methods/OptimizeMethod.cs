using Sdgm.CmdStan.Protocol;
using SdgmLang;

namespace Sdgm.CmdStan.Methods;

/// <summary>The method optimize. However the search ends, its last point is written.</summary>
internal static class OptimizeMethod
{
    // CmdStan's own.
    private const int UsualIterations = 2000;

    public static void Run(ModelCall call)
    {
        int id = call.Settings.Id;
        bool jacobian = call.Settings.Flag("jacobian");
        bool savesIterations = call.Settings.Flag("save_iterations");
        int maxIterations = call.Settings.Count("iter", UsualIterations, min: 1);
        BoundModel posterior = call.Bind(jacobian);
        double[]? start = call.Files.InitRadius is null ? null : call.StartOf(posterior, id);
        FitOptions options = call.OptionsFor(id, numberOfFit: id) with { Iterations = maxIterations };
        Search search = Climb(posterior, start, options, savesIterations);

        SavedFit[] outputs = [.. search.Points.Select(point => posterior.Generate(point, 1, call.SeedOf(id)))];
        IEnumerable<string> rows = search.Points.Zip(outputs, (point, output) =>
            call.Rows(output, call.Number(posterior.Evaluate(point).LogDensity)).Single()
        );
        Key[] keys =
        [
            new("algorithm", "lbfgs"),
            new("jacobian", jacobian),
            new("iter", maxIterations),
            new("save_iterations", savesIterations),
            .. start is null ? call.InitKeys(id) : [call.StartKey(id)],
        ];
        List<string> warnings = [.. posterior.Warnings, .. outputs[^1].Warnings];
        if (search.Failure is not null)
            warnings.Add($"The last point is no maximum: {search.Failure}.");

        var outcome = new Outcome(keys, rows.Prepend(string.Join(',', ["lp__", .. outputs[^1].Columns])), warnings)
        {
            Tuning = "sdgmc runs L-BFGS until it gains nothing",
        };
        outcome.Deliver(call, id);
        SayEnding(call, search.Failure, wasStoppedByCaller: call.Settings.Peek("iter") is not null && search.IsAtLimit);
    }

    private static Search Climb(BoundModel posterior, double[]? start, FitOptions options, bool keepsEveryPoint)
    {
        List<double[]> points = [];
        int steps = -1;
        void Visit(double[] point)
        {
            if (!keepsEveryPoint)
                points.Clear();
            points.Add(point);
            steps++;
        }

        try
        {
            posterior.ClimbToMode(start, Visit, options);
            return new(points, Failure: null, IsAtLimit: false);
        }
        catch (SdgmException failure) when (failure.Kind == FailureKind.Inference && points.Count > 0)
        {
            return new(points, failure.Message.Replace("error: ", ""), IsAtLimit: steps == options.Iterations);
        }
    }

    /// <summary>
    /// Clients go by these phrases. cmdstanpy shows nothing unless the call fails, so a search that finds no maximum
    /// does fail, unless the caller's own limit stopped it. "Line search failed" lets it hand on the last point.
    /// </summary>
    private static void SayEnding(ModelCall call, string? failure, bool wasStoppedByCaller)
    {
        TextWriter output = call.Client.Output;
        if (failure is not null && !wasStoppedByCaller)
        {
            output.WriteLine("Optimization terminated with error: \n  Line search failed to reach a maximum");
            throw new CallException(failure);
        }

        output.WriteLine("Optimization terminated normally: ");
        output.WriteLine(
            failure is null
                ? "  Convergence detected: the objective has stopped rising"
                : "  Maximum number of iterations hit, so this may not be a maximum"
        );
    }

    private sealed record Search(List<double[]> Points, string? Failure, bool IsAtLimit);
}
