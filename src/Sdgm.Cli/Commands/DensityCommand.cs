using System.CommandLine;
using System.Globalization;
using Sdgm.Cli.Inputs;
using Sdgm.Cli.Shell;
using SdgmLang;

namespace Sdgm.Cli.Commands;

internal sealed class DensityCommand : ICommand
{
    private static readonly Option<string> At = new("--at")
    {
        Description = "JSON of the form [{\"unconstrained\": [...]}, ...].",
        HelpName = "file",
        Required = true,
    };

    public string Name => "density";

    public string Description => "Print the log density and its gradient at given points.";

    public string Example => "model.sdgm --data data.json --at points.json";

    public Option[] Options => [.. ModelInput.Options, At];

    public ExitCode Run(ParseResult call)
    {
        var input = new ModelInput(call);
        string file = ModelInput.Existing(call.GetRequiredValue(At));
        BoundModel posterior = input.Bind(input.Compile());
        Terminal.Warn(posterior.Warnings);
        List<string> results = [];
        foreach (double[] point in posterior.ReadPoints(file))
        {
            (double value, double[] gradient) = posterior.Evaluate(point);
            string slopes = string.Join(", ", gradient.Select(Json));
            results.Add($"{{\"log_density\": {Json(value)}, \"gradient\": [{slopes}]}}");
        }

        Console.WriteLine($"[{string.Join(",\n ", results)}]");
        return ExitCode.Finished;
    }

    // JSON has no infinity, so those are strings, as in Stan's data files.
    private static string Json(double value) =>
        value switch
        {
            double.NaN => "\"NaN\"",
            double.PositiveInfinity => "\"Inf\"",
            double.NegativeInfinity => "\"-Inf\"",
            _ => value.ToString("R", CultureInfo.InvariantCulture),
        };
}
