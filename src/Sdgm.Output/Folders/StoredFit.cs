using System.Net;
using System.Text.Json;
using Sdgm.Data.Binding;
using Sdgm.Data.Labels;
using Sdgm.Data.Values;
using Sdgm.Output.Documents;
using Sdgm.Output.Formats;

namespace Sdgm.Output.Folders;

/// <summary>An output folder, read back. Its draws are read when they are first wanted.</summary>
internal sealed class StoredFit
{
    private readonly JsonElement keys;

    public StoredFit(string folder)
    {
        Folder = folder;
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
        Summaries = SummaryCsv.Read(PathOf(OutputFolder.SummaryFile));
    }

    public string Folder { get; }

    public List<StoredSummary> Summaries { get; }

    public string ModelName => Text("model");

    public string Verdict => Text("verdict");

    public string VerdictText => Text("verdict_text");

    public string[] Warnings => Checked(() => Texts(keys.GetProperty("warnings")));

    public long Seed => Checked(() => keys.GetProperty("seed").GetInt64());

    public bool IsSample => Text("method") == "sample";

    public bool IsExact => IsSample || (keys.TryGetProperty("draws_from", out _) && Text("draws_from") == "mcmc");

    /// <summary>The first release kept it only in the report, and cut a very long one short.</summary>
    public string? Program => keys.TryGetProperty("program", out _) ? Text("program") : ProgramInReport();

    public IEnumerable<Recipe> Matrices =>
        Checked(() => Members("matrices").Select(each => new Recipe(each.Name, each.Value.GetString()!)).ToList());

    public StoredDraws Draws => field ??= ReadDraws();

    /// <summary>
    /// The first release kept labels only beside the outputs, so the program must say whose they are.
    /// </summary>
    public Codebook CodesFor(IEnumerable<VariableDeclaration> outputs)
    {
        Codebook codes = Checked(() =>
            new Codebook(
                Members("levels").ToDictionary(each => each.Name, each => Texts(each.Value)),
                Members("scalings")
                    .ToDictionary(
                        each => each.Name,
                        each => each.Value.EnumerateArray().Select(number => number.GetDouble()).ToArray()
                    )
            )
        );
        foreach ((string size, string[] labels) in LabelsBySize(outputs).Where(pair => codes.Find(pair.Key) is null))
            codes.Set(size, labels);
        return codes;
    }

    public Dictionary<string, string[]> LabelsBySize(IEnumerable<VariableDeclaration> outputs)
    {
        ILookup<string, StoredSummary> rows = Summaries
            .Where(row => row.Label != "")
            .ToLookup(row => TupleNames.Whole(row.Name));
        Dictionary<string, string[]> labels = [];
        foreach (
            VariableDeclaration output in outputs
                .Where(output => rows.Contains(output.Name))
                .OrderBy(output => output.Sizes.Length)
        )
        {
            // A label of several axes can be taken apart only if no part holds the comma that joins them.
            int axes = output.Sizes.Length;
            string[][] parts = [.. rows[output.Name].Select(row => axes == 1 ? [row.Label] : row.Label.Split(", "))];
            for (int axis = 0; axis < axes && Array.TrueForAll(parts, each => each.Length == axes); axis++)
            {
                string[] own = [.. parts.Select(each => each[axis]).Distinct()];
                bool areIndexes = axes > 1 && own.Index().All(each => each.Item == $"{each.Index + 1}");
                if (output.Sizes[axis] is { } size && !areIndexes)
                    labels.TryAdd(size, own);
            }
        }

        return labels;
    }

    private static string[] Texts(JsonElement list) => [.. list.EnumerateArray().Select(text => text.GetString()!)];

    private string PathOf(string name) => Path.Combine(Folder, name);

    private string Text(string key) => Checked(() => keys.GetProperty(key).GetString() ?? "");

    private JsonProperty[] Members(string key) =>
        keys.TryGetProperty(key, out JsonElement found) ? [.. found.EnumerateObject()] : [];

    private T Checked<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure)
            when (failure is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new DataException($"{PathOf(OutputFolder.FitFile)} is damaged: {failure.Message}");
        }
    }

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
            throw new DataException($"there is no {absent}; fit the model again without --no-draws-file");
        return DrawsCsv.Read(paths);
    }
}
