using Sdgm.CmdStan.Protocol;
using SdgmLang;

namespace Sdgm.CmdStan.Methods;

/// <summary>The methods that work at given points: generate_quantities, log_prob and diagnose.</summary>
internal static class PointMethods
{
    // CmdStan's own.
    private const double UsualStep = 1e-6;
    private const double UsualTolerance = 1e-6;

    /// <summary>Writes a row for each row of a fit's file, with any warm-up or variational mean.</summary>
    public static void GenerateQuantities(ModelCall call)
    {
        BoundModel posterior = call.Bind();
        foreach (int id in call.Ids)
        {
            string file = call.Files.Input("fitted_params", id)
                ?? throw new CallException("generate_quantities needs fitted_params");
            SavedFit draws = posterior.Generate(DrawsFile.ReadRows(file), call.SeedOf(id));
            if (draws.Columns.Count == 0)
                throw new CallException("the model has no generated quantities");

            // As in CmdStan, a failed check is something that cmdstanpy raises.
            foreach (string warning in draws.Warnings)
                call.Client.Warn(warning);

            IEnumerable<string> lines = call.Rows(draws).Prepend(string.Join(',', draws.Columns));
            string[] warnings = [.. posterior.Warnings, .. draws.Warnings];
            new Outcome([new("fitted_params", file)], lines, warnings).Deliver(call, id);
        }
    }

    public static void LogProb(ModelCall call)
    {
        bool jacobian = call.Settings.Flag("jacobian", usual: true);
        BoundModel posterior = call.Bind(jacobian);
        (Key source, IReadOnlyList<double[]> points) = GivenPoints.Read(call, posterior);

        List<string> lines = [string.Join(',', posterior.CoordinateNames.Select(name => $"g_{name}").Prepend("lp__"))];
        List<double[]> rejected = [];
        foreach (double[] point in points)
        {
            (double value, double[] gradient) = posterior.Evaluate(point);
            lines.Add(string.Join(',', gradient.Prepend(value).Select(call.Number)));
            if (!double.IsFinite(value))
                rejected.Add(point);
        }

        string[] warnings = [.. posterior.Warnings, .. Rejections(posterior, rejected)];
        new Outcome([source, new("jacobian", jacobian)], lines, warnings).Deliver(call, call.Settings.Id);
    }

    /// <summary>Compares the gradient with finite differences. As in CmdStan, the call fails if they differ.</summary>
    public static void Diagnose(ModelCall call)
    {
        int id = call.Settings.Id;
        double step = call.Settings.Positive("epsilon", UsualStep);
        double tolerance = call.Settings.Positive("error", UsualTolerance);
        BoundModel posterior = call.Bind();
        double[] point = call.StartOf(posterior, id);
        (double value, double[] gradient) = posterior.Evaluate(point);
        if (!double.IsFinite(value))
            throw new CallException($"the initial values have no density: {posterior.Explain(point)}");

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
            failures += Math.Abs(figures[^1]) <= tolerance ? 0 : 1;
        }

        Key[] keys =
        [
            new("test", "gradient"),
            new("epsilon", call.Number(step)),
            new("error", call.Number(tolerance)),
            call.StartKey(id),
        ];
        new Outcome(keys, lines.Select(line => $"# {line}"), posterior.Warnings).Deliver(call, id);
        call.Client.Output.WriteLine(string.Join('\n', ["TEST GRADIENT MODE", .. lines]));
        if (failures > 0)
            throw new CallException(
                $"{failures} slopes differ from their finite differences by more than {call.Number(tolerance)}"
            );
    }

    /// <summary>A warning of the first point that the program rejects, if it rejects any.</summary>
    public static IEnumerable<string> Rejections(BoundModel posterior, IEnumerable<double[]> points) =>
        points
            .Select(posterior.Explain)
            .OfType<string>()
            .Take(1)
            .Select(cause => $"The log density is not finite (first at {cause}).");
}
