using System.Text.Json.Nodes;
using Sdgm.Data.Binding;
using Sdgm.Data.Values;
using SdgmLang;

namespace Sdgm.Bench;

/// <summary>
/// Folders with a model, its data as JSON, and a reference posterior. What they lack is made in scratch.
/// </summary>
/// <param name="runner">Makes references.</param>
/// <param name="given">A folder of cases, or null for the examples.</param>
internal sealed class Cases(Runner runner, string? given)
{
    private const string ReferenceDraws = "40000";

    private static readonly string[] PaperNames = ["six-cities", "polypharmacy", "epilepsy", "nyse", "volatility"];

    /// <summary>The example with an ODE has a section of its own.</summary>
    public string[] All =>
        field ??= given is null
            ?
            [
                .. In(runner.InRoot("examples"))
                    .Where(folder => File.Exists(Path.Combine(folder, "data.csv")))
                    .Select(FromExample),
            ]
            : In(given);

    public string[] OfPaper =>
        field ??= [
            .. PaperNames
                .SelectMany(name => All.Where(folder => Path.GetFileName(folder) == name))
                .Select(WithReference),
        ];

    /// <summary>The Gaussian processes come first.</summary>
    public string[] Heavy => In(runner.InRoot("bench/heavy"));

    private static string[] In(string folder) => [.. Directory.GetDirectories(folder).Order(StringComparer.Ordinal)];

    private static JsonNode Nested(double[] numbers, int[] shape) =>
        shape is [var length, .. var inner]
            ? new JsonArray([.. numbers.Chunk(numbers.Length / length).Select(part => Nested(part, inner))])
            : JsonValue.Create(numbers[0]);

    private string Copy(string folder, params string[] files)
    {
        string copy = Directory
            .CreateDirectory(runner.InScratch(Path.Combine("cases", Path.GetFileName(folder))))
            .FullName;
        foreach (string file in copy == folder ? [] : files)
            File.Copy(Path.Combine(folder, file), Path.Combine(copy, file));
        return copy;
    }

    private string FromExample(string folder)
    {
        ModelData table = new ModelData().AddFile(Path.Combine(folder, "data.csv"));
        var declarations = Model.CompileFile(Path.Combine(folder, "model.sdgm")).Image.CreateModel().DataDeclarations;
        JsonObject json = [];
        foreach ((string name, DataValue value) in DataBinder.Bind(table.Request, declarations).Values)
            json[name] = Nested(value.Numbers, value.Shape);

        string copy = Copy(folder, "model.sdgm");
        File.WriteAllText(Path.Combine(copy, "data.json"), json.ToJsonString());
        return copy;
    }

    /// <summary>A long run of our own sampler, which the errors of NUTS then check.</summary>
    private string WithReference(string folder)
    {
        if (File.Exists(Path.Combine(folder, "posterior.csv")))
            return folder;

        string copy = Copy(folder, "model.sdgm", "data.json");
        Measured run = runner.Sdgmc([
            "sample",
            Path.Combine(copy, "model.sdgm"),
            "--draws",
            ReferenceDraws,
            "--no-draws-file",
        ]);
        File.Copy(Path.Combine(run.Folder, "summary.csv"), Path.Combine(copy, "posterior.csv"));
        return copy;
    }
}
