using System.Text;
using Sdgm.Data.Text;
using Sdgm.Data.Values;
using Sdgm.Output.Documents;
using Sdgm.Output.Formats;
using Sdgm.Output.Report;
using Sdgm.Results.Fits;
using Sdgm.Runtime;

namespace Sdgm.Output.Folders;

/// <summary>Saves a result. Only files that sdgmc itself writes are ever replaced or removed.</summary>
internal sealed class OutputFolder(string folder)
{
    /// <summary>Past this many numbers, about 200 MB, draw files hold only the globals.</summary>
    public const long MaxDrawValues = 20_000_000;

    public const string SummaryFile = "summary.csv";
    public const string ReportFile = "report.html";
    public const string FitFile = "fit.json";
    public const string FitDrawsFile = "draws.csv";
    public const string ModelFile = "model.sdgm";

    // The key "converged" comes within this many lines of fit.json.
    private const int LeadingLines = 20;

    public static readonly string[] ChainFiles = Loops.Items(Lanes.Count, chain => $"draws-{chain + 1}.csv");

    // A folder that has fit.json has all the rest, so that goes first.
    private static readonly string[] MainFiles = [FitFile, SummaryFile, ReportFile];
    private static readonly string[] DrawFiles = [FitDrawsFile, .. ChainFiles];

    /// <summary>Those of every result.</summary>
    public static string[] ResultFiles => [SummaryFile, ReportFile, FitFile, .. DrawFiles];

    public static string[] FileNames => [.. ResultFiles, ModelFile];

    /// <summary>
    /// Returns the warnings of saving itself. With <paramref name="keepsEarlier"/>, a finished result that is there
    /// moves to a subfolder.
    /// </summary>
    public IEnumerable<string> Save(FitDocument fit, bool withDraws, bool keepsEarlier)
    {
        using var commit = new FolderCommit(folder);
        bool replacesModel =
            HoldsOurModel() && (fit.NeedsModelFile || File.ReadAllText(PathOf(ModelFile)) != fit.Source);
        bool writesModel = fit.NeedsModelFile && (replacesModel || !Path.Exists(PathOf(ModelFile)));

        // What saving has to report goes into the files, and the fit itself stays as it is.
        FitDocument saved = withDraws && !HasSpaceForAllDraws(fit) ? fit.Noting(OnlyGlobalsNote(fit)) : fit;
        if (fit.NeedsModelFile && !writesModel)
            saved = saved.Noting(
                $"{PathOf(ModelFile)} is not this fit's program, and was left as it is; {FitFile} holds the program."
            );

        var log = new StepLog(fit.Posterior.Steps);
        log.Record(StepKind.Write, () =>
        {
            if (withDraws)
                StageDraws(saved, commit);
            commit.Stage(SummaryFile, stream => SummaryCsv.Write(saved, stream));
            commit.Stage(ReportFile, stream => HtmlReport.Write(saved, stream));
            if (writesModel)
                commit.Stage(ModelFile, stream => stream.Write(Encoding.UTF8.GetBytes(fit.Source)));
        });

        // It comes last, since it says how long the others took.
        FitDocument timed = saved with { Posterior = saved.Posterior with { Steps = log.Steps } };
        commit.Stage(FitFile, stream => FitJson.Write(timed, stream));

        IEnumerable<string> old = MainFiles
            .Where(name => File.Exists(PathOf(name)))
            .Concat(DrawFiles.Where(HoldsOurDraws));
        commit.Commit(
            [.. old, .. replacesModel ? [ModelFile] : Array.Empty<string>()],
            keepsEarlier && HoldsFinishedResult()
        );
        return saved.Worded.Warnings.Skip(fit.Worded.Warnings.Count);
    }

    public void Save(List<StoredSummary> summaries, StoredDraws draws)
    {
        using var commit = new FolderCommit(folder);
        if (File.Exists(PathOf(FitFile)))
            throw new DataException($"{folder} holds a fit, which predictions would replace; choose another folder");

        bool hasLabels = summaries.Exists(row => row.Label != "");
        commit.Stage(FitDrawsFile, stream => DrawsCsv.Write(draws, stream));
        commit.Stage(SummaryFile, stream => SummaryCsv.Write(summaries, draws.Chains > 0, hasLabels, stream));
        commit.Commit([SummaryFile, .. DrawFiles.Where(HoldsOurDraws)], keepsOld: false);
    }

    private static long DrawValues(FitDocument fit) => (long)fit.Posterior.Draws.Outputs * fit.Posterior.Draws.Count;

    private static bool HasSpaceForAllDraws(FitDocument fit) =>
        fit.Posterior.Settings.KeepsAllDraws
        || (DrawValues(fit) <= MaxDrawValues && !fit.Posterior.Draws.ThinnedVariables.Any());

    private static string OnlyGlobalsNote(FitDocument fit) =>
        $"The draws would hold {Numbers.Count(DrawValues(fit))} numbers, "
        + $"past the limit of {Numbers.Count(MaxDrawValues)}, so only the globals' are written; "
        + $"the summary covers everything, and {fit.Advice.AllDraws} lifts the limit.";

    private static List<VariableLayout> DrawnVariables(FitDocument fit) =>
        HasSpaceForAllDraws(fit)
            ? [.. fit.Catalogue.Variables]
            : [.. fit.Catalogue.Globals.Where(variable => fit.Posterior.Draws.KeepsEveryDraw(variable.Offset))];

    private static void StageDraws(FitDocument fit, FolderCommit commit)
    {
        var csv = new StanCsv(fit, DrawnVariables(fit));
        if (fit.Posterior.Sampling is null)
        {
            commit.Stage(FitDrawsFile, csv.WriteVariational);
            return;
        }

        for (int chain = 0; chain < ChainFiles.Length; chain++)
            commit.Stage(ChainFiles[chain], stream => csv.WriteChain(stream, chain));
    }

    private string PathOf(string name) => Path.Combine(folder, name);

    private IEnumerable<string> LinesOf(string name) => File.Exists(PathOf(name)) ? File.ReadLines(PathOf(name)) : [];

    private bool HoldsOurDraws(string name) => LinesOf(name).FirstOrDefault() == StanCsv.FirstLine;

    private bool HoldsFinishedResult() =>
        LinesOf(FitFile).Take(LeadingLines).Any(line => line.Trim() == "\"converged\": true,");

    /// <summary>Whether the model's file is one that the last result wrote, and nobody has edited.</summary>
    private bool HoldsOurModel()
    {
        if (!File.Exists(PathOf(ModelFile)) || !File.Exists(PathOf(FitFile)))
            return false;
        try
        {
            var keys = FitJson.ReadLeadingKeys(PathOf(FitFile));
            return keys.TryGetProperty(FitJson.FormulaKey, out _)
                && keys.GetProperty("program").ValueEquals(File.ReadAllText(PathOf(ModelFile)));
        }
        catch (Exception failure)
            when (failure is System.Text.Json.JsonException or InvalidOperationException or KeyNotFoundException)
        {
            return false;
        }
    }
}
