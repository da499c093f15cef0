using Sdgm.Runtime;

namespace Sdgm.Formats;

/// <summary>Saves a result. Only files that sdgmc itself writes are ever replaced or removed.</summary>
internal static class OutputFolder
{
    /// <summary>Past this many numbers, about 200 MB, draw files hold only the globals.</summary>
    public const long MostDrawValues = 20_000_000;

    private static readonly string[] DrawFiles =
    [
        "draws.csv",
        .. Loops.Items(Lanes.Count, chain => $"draws-{chain + 1}.csv"),
    ];

    public static IEnumerable<string> FileNames => ["summary.csv", "report.html", "fit.json", .. DrawFiles];

    /// <summary>With <paramref name="keepsEarlier"/>, a finished result that is there already moves to the subfolder "previous".</summary>
    public static void Save(FitDocument fit, string folder, bool withDraws, bool keepsEarlier)
    {
        Directory.CreateDirectory(folder);
        string In(string name) => Path.Combine(folder, name);
        using var files = new AtomicFiles();
        string[] written =
            !withDraws ? []
            : fit.Posterior.Sampling is null ? DrawFiles[..1]
            : DrawFiles[1..];
        fit.Posterior.Clock.Time("write", () =>
        {
            var csv = new StanCsv(fit, withDraws ? DrawnVariables(fit) : []);
            foreach (string name in written)
                files.Stage(
                    In(name),
                    fit.Posterior.Sampling is null
                        ? csv.WriteVariational
                        : stream => csv.WriteChain(stream, Array.IndexOf(written, name))
                );
            files.Stage(In("summary.csv"), stream => SummaryTable.WriteCsv(fit, stream));
            files.Stage(In("report.html"), stream => HtmlReport.Write(fit, stream));
            return files;
        });
        files.Stage(In("fit.json"), stream => FitJson.Write(fit, stream));

        string[] earlierDraws =
        [
            .. DrawFiles.Where(name =>
                File.Exists(In(name)) && File.ReadLines(In(name)).FirstOrDefault() == StanCsv.FirstLine
            ),
        ];
        if (
            keepsEarlier
            && File.Exists(In("fit.json"))
            && File.ReadLines(In("fit.json")).Take(20).Any(line => line.Trim() == "\"converged\": true,")
        )
        {
            Directory.CreateDirectory(In("previous"));
            foreach (
                string name in FileNames.Except(DrawFiles).Concat(earlierDraws).Where(name => File.Exists(In(name)))
            )
                File.Move(In(name), Path.Combine(In("previous"), name), overwrite: true);
        }

        files.Commit();

        // Draws of an earlier result would pass for this one's.
        foreach (string name in earlierDraws.Except(written))
            File.Delete(In(name));
    }

    private static List<VariableLayout> DrawnVariables(FitDocument fit)
    {
        var draws = fit.Posterior.Draws;
        bool IsWhole(VariableLayout variable) => draws.KeepsEveryDraw(variable.Offset);
        if ((long)draws.Outputs * draws.Count <= MostDrawValues && fit.Catalogue.Variables.All(IsWhole))
            return [.. fit.Catalogue.Variables];
        fit.Posterior.Judgement.Note(
            $"The draws would hold {Numbers.Count((long)draws.Outputs * draws.Count)} numbers, past the limit of {Numbers.Count(MostDrawValues)}, so only the globals' are written; the summary covers everything."
        );
        return [.. fit.Catalogue.Globals.Where(IsWhole)];
    }
}
