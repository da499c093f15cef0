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

    public string[] PaperWithReferences => field ??= [.. Paper.Select(WithReference)];

    public IEnumerable<string> Paper =>
        PaperNames.SelectMany(name => All.Where(folder => Path.GetFileName(folder) == name));

    /// <summary>The given cases alone, or else the examples and bench/textbook.</summary>
    public string[] Textbook => given is null ? [.. All, .. In(runner.InRoot("bench/textbook"))] : All;

    /// <summary>brms writes these, once. Those that have no reference are left with none.</summary>
    public string[] Brms
    {
        get
        {
            const string Script = "bench/brms/make.R";
            string folder = runner.InRoot("artifacts/brms");
            string stamp = Path.Combine(folder, "made");
            if (File.GetLastWriteTimeUtc(stamp) < File.GetLastWriteTimeUtc(runner.InRoot(Script)))
            {
                runner.Rscript(Script, folder);
                File.WriteAllText(stamp, "");
            }

            return In(folder);
        }
    }

    /// <summary>The Gaussian processes come first.</summary>
    public string[] Heavy => In(runner.InRoot("bench/heavy"));

    /// <summary>The case itself if it has a reference, or else a copy with a long run of our own sampler.</summary>
    public string WithReference(string folder)
    {
        if (File.Exists(Path.Combine(folder, "posterior.csv")))
            return folder;

        string copy = Copy(folder, "model.sdgm", "data.json");
        if (File.Exists(Path.Combine(copy, "posterior.csv")))
            return copy;

        Measured run = runner.Sdgmc([
            "sample",
            Path.Combine(copy, "model.sdgm"),
            "--draws",
            ReferenceDraws,
            "--no-draws-file",
        ]);
        if (!run.IsGood)
            throw new InvalidOperationException($"The sample of {folder} is not good, so it cannot be a reference.");
        File.Copy(Path.Combine(run.Folder, "summary.csv"), Path.Combine(copy, "posterior.csv"));
        return copy;
    }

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
            File.Copy(Path.Combine(folder, file), Path.Combine(copy, file), overwrite: true);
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
}
