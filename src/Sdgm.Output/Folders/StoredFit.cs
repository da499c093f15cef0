using System.Net;
using System.Text.Json;
using Sdgm.Data.Text;
using Sdgm.Data.Values;
using Sdgm.Output.Documents;
using Sdgm.Output.Formats;
using Sdgm.Output.Wording;
using Sdgm.Results.Verdicts;

namespace Sdgm.Output.Folders;

/// <summary>Reads an output folder back. Keys that an earlier release did not write have defaults.</summary>
internal sealed class StoredFit
{
    private readonly string folder;
    private readonly JsonElement keys;

    private StoredFit(string folder)
    {
        this.folder = folder;
        FolderCommit.Recover(folder);
        if (!File.Exists(PathOf(OutputFolder.FitFile)))
            throw new DataException(
                $"{folder} holds no {OutputFolder.FitFile}, so it is not the output of a run or a sample"
            );

        keys = Checked(() => FitJson.ReadLeadingKeys(PathOf(OutputFolder.FitFile)));
        int format = Checked(() => keys.GetProperty("format").GetInt32());
        if (format > FitJson.Format)
            throw new DataException(
                $"{folder} is in format {format}, from a later version of sdgmc, and this reads up to {FitJson.Format}"
            );
    }

    private bool IsSample => Text("method") == "sample";

    /// <summary>The draws are read when they are first wanted.</summary>
    public static FitContents Read(string folder)
    {
        var stored = new StoredFit(folder);
        return new(folder, new(SummaryCsv.Read(stored.PathOf(OutputFolder.SummaryFile))), new(stored.ReadDraws))
        {
            Outcome = stored.Checked(stored.ReadOutcome),
            Inputs = stored.Checked(stored.ReadInputs),
        };
    }

    private static Grade? GradeOf(string? word) =>
        Enum.TryParse(word, ignoreCase: true, out Grade grade) ? grade : null;

    private static string? OptionalText(JsonElement owner, string key) =>
        owner.TryGetProperty(key, out JsonElement found) ? found.GetString() : null;

    /// <summary>A number that was not finite is null in the file.</summary>
    private static double Number(JsonElement owner, string key) =>
        owner.TryGetProperty(key, out JsonElement found) && found.ValueKind != JsonValueKind.Null
            ? found.GetDouble()
            : double.NaN;

    private static WordedFinding ReadFinding(JsonElement finding) =>
        new(
            OptionalText(finding, "kind") ?? "",
            GradeOf(OptionalText(finding, "grade")) ?? Grade.Poor,
            OptionalText(finding, "variable"),
            OptionalText(finding, "text") ?? ""
        );

    private static NamedStep ReadStep(JsonElement step) =>
        new(OptionalText(step, "name") ?? "", Number(step, "seconds"), Number(step, "work"));

    private static double[] Numbers(JsonElement list) => [.. list.EnumerateArray().Select(each => each.GetDouble())];

    private static string[] Texts(JsonElement list) => [.. list.EnumerateArray().Select(text => text.GetString()!)];

    private static StanCsvFile ReadWhole(string path, int recordedDraws)
    {
        const string Advice = "copy the folder again, or fit the model again";
        var file = new StanCsvFile(path);
        if (file.Rows.Count != recordedDraws)
            throw new DataException(
                $"{path} has {file.Rows.Count} draws where {OutputFolder.FitFile} calls for {recordedDraws}, "
                    + $"so it was cut short or changed; {Advice}"
            );

        // A number that has lost its last digits is still a number.
        if (!EndsWithLineBreak(path))
            throw new DataException($"{path} ends in the middle of a line, so it was cut short; {Advice}");
        return file;
    }

    private static bool EndsWithLineBreak(string path)
    {
        using FileStream stream = File.OpenRead(path);
        stream.Seek(-1, SeekOrigin.End);
        return stream.ReadByte() == '\n';
    }

    private string PathOf(string name) => Path.Combine(folder, name);

    private string Text(string key) => Checked(() => keys.GetProperty(key).GetString() ?? "");

    private JsonProperty[] Members(string key) =>
        keys.TryGetProperty(key, out JsonElement found) ? [.. found.EnumerateObject()] : [];

    private JsonElement[] Items(string key) =>
        keys.TryGetProperty(key, out JsonElement found) ? [.. found.EnumerateArray()] : [];

    private FitOutcome ReadOutcome() =>
        new()
        {
            Grade = GradeOf(Text("verdict")),
            VerdictText = Text("verdict_text"),
            Warnings = Texts(keys.GetProperty("warnings")),
            Findings = Array.ConvertAll(Items("findings"), ReadFinding),
            Steps = Array.ConvertAll(Items("steps"), ReadStep),
            IsExact = IsSample || OptionalText(keys, "draws_from") == "mcmc",
            Converged = keys.TryGetProperty("converged", out JsonElement converged) && converged.GetBoolean(),
            Elbo = Number(keys, "elbo"),
            LogEvidence = Number(keys, "log_evidence"),
            Khat = Number(keys, "khat"),
        };

    private FitInputs ReadInputs()
    {
        JsonElement seed = keys.TryGetProperty("data_seed", out JsonElement own) ? own : keys.GetProperty("seed");
        return new(Text("model"), OptionalText(keys, "program") ?? ProgramInReport(), seed.GetInt64())
        {
            Matrices = new(Members("matrices").Select(each => KeyValuePair.Create(each.Name, each.Value.GetString()!))),
            Levels = Members("levels").ToDictionary(each => each.Name, each => Texts(each.Value)),
            Scalings = Members("scalings").ToDictionary(each => each.Name, each => Numbers(each.Value)),
        };
    }

    private T Checked<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure)
            when (failure
                    is JsonException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or FormatException
                        or ArgumentException
            )
        {
            throw new DataException($"{PathOf(OutputFolder.FitFile)} is damaged: {failure.Message}");
        }
    }

    /// <summary>The first release kept the program only in the report, and cut a very long one short.</summary>
    private string? ProgramInReport()
    {
        string report = File.Exists(PathOf(OutputFolder.ReportFile))
            ? File.ReadAllText(PathOf(OutputFolder.ReportFile))
            : "";
        return report.Split(["<pre>", "</pre>"], StringSplitOptions.None) is [_, var source, _]
            ? WebUtility.HtmlDecode(source)
            : null;
    }

    private StoredDraws ReadDraws()
    {
        string[] paths = Array.ConvertAll(IsSample ? OutputFolder.ChainFiles : [OutputFolder.FitDrawsFile], PathOf);
        if (Array.Find(paths, path => !File.Exists(path)) is { } absent)
            throw new DataException($"there is no {absent}; fit the model again without {OptionNames.Current.NoDraws}");

        int drawsInEach = Checked(() => keys.GetProperty("draws").GetInt32()) / paths.Length;
        return DrawsCsv.Join([.. paths.Select(path => ReadWhole(path, drawsInEach))]);
    }
}
