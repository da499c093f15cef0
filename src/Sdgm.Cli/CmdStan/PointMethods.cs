using SdgmLang;

namespace Sdgm.Cli;

/// <summary>The methods that work at given points: optimize, generate_quantities, log_prob and diagnose.</summary>
internal static class PointMethods
{
    // CmdStan's own.
    private const int UsualIterations = 2000;
    private const double UsualStep = 1e-6;

    /// <summary>The header and the rows, each after some fields of the method's own.</summary>
    public static IEnumerable<string> Table(
        ModelExecutable call,
        SavedFit draws,
        string ownColumns = "",
        string ownValues = ""
    )
    {
        static string Line(string own, IEnumerable<string> fields) =>
            string.Join(',', own == "" ? fields : fields.Prepend(own));
        double[][] columns = [.. draws.Columns.Select(draws.Draws)];
        yield return Line(ownColumns, draws.Columns);
        for (int row = 0; row < draws.DrawCount; row++)
            yield return Line(ownValues, columns.Select(column => call.Number(column[row])));
    }

    public static void Optimize(ModelExecutable call)
    {
        int id = call.Settings.Id;
        bool jacobian = call.Settings.Flag("jacobian");
        int iterations = call.Settings.Count("iter", UsualIterations, least: 1);
        BoundModel posterior = call.Bind(jacobian);
        double[] mode = posterior.FindMode(call.OptionsFor(id) with { Iterations = iterations });
        string value = call.Number(posterior.Evaluate(mode).LogDensity);

        string[] unused = call.NoteUnused("sdgmc runs L-BFGS until it gains nothing");
        string[] keys =
        [
            "algorithm = lbfgs",
            $"jacobian = {(jacobian ? 1 : 0)}",
            $"iter = {iterations}",
            "save_iterations = 0",
            .. unused,
        ];
        call.Write(id, keys, Table(call, posterior.Generate(mode, 1, call.SeedOf(id)), "lp__", value));
        Console.WriteLine(
            "Optimization terminated normally: \n  Convergence detected: the objective has stopped rising"
        );
    }

    public static void GenerateQuantities(ModelExecutable call)
    {
        string listed = call.Settings.Text("fitted_params")
            ?? throw new UsageException("generate_quantities needs fitted_params");
        BoundModel posterior = call.Bind();
        foreach (int id in call.Ids)
        {
            string file = ModelInput.Existing(call.ForChain(listed, id));
            SavedFit draws = posterior.Generate(SavedFit.OpenCsv([file]), call.SeedOf(id));
            if (draws.Columns.Count == 0)
                throw new UsageException("the model has no generated quantities");
            Terminal.Warn(draws.Warnings);
            call.Write(id, [$"fitted_params = {file}"], Table(call, draws));
        }
    }

    public static void LogProb(ModelExecutable call)
    {
        string file = call.Settings.Text("constrained_params")
            ?? throw new UsageException("log_prob needs constrained_params, in JSON");
        BoundModel posterior = call.Bind(call.Settings.Flag("jacobian", usual: true));
        (double value, double[] gradient) = posterior.Evaluate(
            posterior.Unconstrain(new ModelData().AddFile(ModelInput.Existing(file)))
        );
        string header = string.Join(',', posterior.CoordinateNames.Select(name => $"g_{name}").Prepend("lp__"));
        call.Write(call.Settings.Id, keys: [], [header, string.Join(',', gradient.Prepend(value).Select(call.Number))]);
    }

    public static void Diagnose(ModelExecutable call)
    {
        double step = call.Settings.Number("epsilon", UsualStep);
        double allowed = call.Settings.Number("error", UsualStep);
        BoundModel posterior = call.Bind();
        double[] point = call.StartOf(posterior, call.Settings.Id);
        (double value, double[] gradient) = posterior.Evaluate(point);
        double ValueBeside(int coordinate, double shift) =>
            posterior.Evaluate([.. point.Select((x, i) => i == coordinate ? x + shift : x)]).LogDensity;

        List<string> lines =
        [
            "",
            $" Log probability={call.Number(value)}",
            "",
            " param idx           value           model     finite diff           error",
        ];
        int failures = 0;
        for (int i = 0; i < point.Length; i++)
        {
            double difference = (ValueBeside(i, step) - ValueBeside(i, -step)) / (2 * step);
            double[] figures = [point[i], gradient[i], difference, gradient[i] - difference];
            lines.Add($"{i, 10}{string.Concat(figures.Select(figure => $" {call.Number(figure), 15}"))}");
            failures += Math.Abs(figures[^1]) <= allowed ? 0 : 1;
        }

        call.Write(call.Settings.Id, ["test = gradient"], lines.Select(line => $"# {line}"));
        Console.WriteLine(string.Join('\n', ["TEST GRADIENT MODE", .. lines]));
        if (failures > 0)
            ModelExecutable.Tell($"{failures} slopes differ from their finite differences by more than {allowed}.");
    }
}
