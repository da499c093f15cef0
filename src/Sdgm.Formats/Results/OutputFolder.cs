using Sdgm.Inference;
using Sdgm.Runtime;

namespace Sdgm.Formats;

/// <summary>Saves a result. Only files that sdgmc itself writes are ever replaced or removed.</summary>
internal sealed class OutputFolder(string folder)
{
    /// <summary>Past this many numbers, about 200 MB, draw files hold only the globals.</summary>
    public const long MostDrawValues = 20_000_000;

    private const string SummaryFile = "summary.csv";
    private const string ReportFile = "report.html";
    private const string FitFile = "fit.json";
    private const string FitDrawsFile = "draws.csv";
    private const string EarlierFolder = "previous";

    // The key "converged" comes within this many lines of fit.json.
    private const int LeadingLines = 20;

    private static readonly string[] MainFiles = [SummaryFile, ReportFile, FitFile];
    private static readonly string[] ChainFiles = Loops.Items(Lanes.Count, chain => $"draws-{chain + 1}.csv");
    private static readonly string[] DrawFiles = [FitDrawsFile, .. ChainFiles];

    public static string[] FileNames => [.. MainFiles, .. DrawFiles];

    /// <summary>With <paramref name="keepsEarlier"/>, a finished result that is there moves to a subfolder.</summary>
    public void Save(FitDocument fit, bool withDraws, bool keepsEarlier)
    {
        Directory.CreateDirectory(folder);
        using var files = new AtomicFiles();
        string[] newDraws = [];
        fit.Posterior.Clock.Time("write", () =>
        {
            if (withDraws)
                newDraws = StageDraws(fit, files);
            files.Stage(PathOf(SummaryFile), stream => SummaryCsv.Write(fit, stream));
            files.Stage(PathOf(ReportFile), stream => HtmlReport.Write(fit, stream));
        });

        // It comes last, since it says how long the others took.
        files.Stage(PathOf(FitFile), stream => FitJson.Write(fit, stream));

        string[] earlierDraws = Array.FindAll(DrawFiles, HoldsOurDraws);
        if (keepsEarlier && HoldsFinishedResult())
            MoveAside([.. MainFiles, .. earlierDraws]);
        files.Commit();

        // Draws of an earlier result would pass for this one's.
        foreach (string name in earlierDraws.Except(newDraws))
            File.Delete(PathOf(name));
    }

    private static List<VariableLayout> DrawnVariables(FitDocument fit)
    {
        DrawTable draws = fit.Posterior.Draws;
        bool IsWhole(VariableLayout variable) => draws.KeepsEveryDraw(variable.Offset);
        long values = (long)draws.Outputs * draws.Count;
        if (values <= MostDrawValues && fit.Catalogue.Variables.All(IsWhole))
            return [.. fit.Catalogue.Variables];
        fit.Posterior.Judgement.Note(
            $"The draws would hold {Numbers.Count(values)} numbers, past the limit of {Numbers.Count(MostDrawValues)}, "
                + "so only the globals' are written; the summary covers everything."
        );
        return [.. fit.Catalogue.Globals.Where(IsWhole)];
    }

    private string PathOf(string name) => Path.Combine(folder, name);

    /// <summary>Returns the names of the files.</summary>
    private string[] StageDraws(FitDocument fit, AtomicFiles files)
    {
        var csv = new StanCsv(fit, DrawnVariables(fit));
        if (fit.Posterior.Sampling is null)
        {
            files.Stage(PathOf(FitDrawsFile), csv.WriteVariational);
            return [FitDrawsFile];
        }

        for (int chain = 0; chain < ChainFiles.Length; chain++)
            files.Stage(PathOf(ChainFiles[chain]), stream => csv.WriteChain(stream, chain));
        return ChainFiles;
    }

    private IEnumerable<string> LinesOf(string name) => File.Exists(PathOf(name)) ? File.ReadLines(PathOf(name)) : [];

    private bool HoldsOurDraws(string name) => LinesOf(name).FirstOrDefault() == StanCsv.FirstLine;

    private bool HoldsFinishedResult() =>
        LinesOf(FitFile).Take(LeadingLines).Any(line => line.Trim() == "\"converged\": true,");

    private void MoveAside(string[] names)
    {
        string aside = PathOf(EarlierFolder);
        Directory.CreateDirectory(aside);
        foreach (string name in names.Where(name => File.Exists(PathOf(name))))
            File.Move(PathOf(name), Path.Combine(aside, name), overwrite: true);
    }
}
