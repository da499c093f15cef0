using System.Diagnostics;
using SdgmLang;

namespace Sdgm.Cli;

/// <summary>The methods sample and variational.</summary>
internal static class DrawMethods
{
    /// <summary>The comment that carries the verdict, for the diagnose tool and for the clients' metadata.</summary>
    public const string VerdictKey = "sdgm_verdict";

    private const int UsualCount = 1000;

    public static void Sample(ModelExecutable call)
    {
        Settings settings = call.Settings;
        int thin = settings.Count("thin", 1, least: 1);
        bool savesWarmUp = settings.Flag("save_warmup");
        int warmUp = settings.Count("num_warmup", UsualCount, isUsed: false);
        int samples = settings.Count("num_samples", UsualCount);
        string[] keys = [$"num_samples = {samples}", $"num_warmup = {warmUp}", $"thin = {thin}"];

        BoundModel posterior = call.Bind();
        bool isFixed = settings.Peek("algorithm") == "fixed_param" || posterior.Dimension == 0;
        foreach (int id in call.Ids)
        {
            var clock = Stopwatch.StartNew();
            if (isFixed)
                WriteFixed(call, posterior, id, (samples + thin - 1) / thin, keys, clock);
            else
                WriteChain(
                    call,
                    id,
                    new(savesWarmUp ? warmUp : 0, samples, thin),
                    [.. keys, $"save_warmup = {(savesWarmUp ? 1 : 0)}"],
                    clock
                );

            string chain = call.Ids.Length > 1 ? $"Chain [{id}] " : "";
            Console.WriteLine($"{chain}Iteration: {warmUp + samples} / {warmUp + samples} [100%]  (Sampling)\n");
            Console.WriteLine(string.Join('\n', Times(clock)));
        }
    }

    public static void Variational(ModelExecutable call)
    {
        int id = call.Settings.Id;
        int draws = call.Settings.Count("output_samples", UsualCount, least: 1);
        FitResult fit = call.Bind().Fit(call.OptionsFor(id) with { Draws = draws });
        string[] unused = call.NoteUnused("sdgmc fits a family of its own until it has converged");
        string algorithm = fit.IsExact ? "sdgm-hmc" : "sdgm";
        string[] keys =
        [
            $"algorithm = {algorithm}",
            $"output_samples = {draws}",
            .. unused,
            .. Report(fit.Verdict, fit.VerdictText),
        ];

        string folder = Directory.CreateTempSubdirectory("sdgmc").FullName;
        try
        {
            fit.Save(folder);
            call.Write(id, keys, File.ReadLines(Path.Combine(folder, "draws.csv")).SkipWhile(IsComment));
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }

        // This line is all that cmdstanpy looks for, and it raises an error unless it is told not to.
        if (fit.Verdict != Verdict.Good)
            Console.WriteLine("The algorithm may not have converged.");
    }

    private static bool IsComment(string line) => line.StartsWith('#');

    /// <summary>Tells the user of a verdict, and gives the keys that record it.</summary>
    private static string[] Report(Verdict? verdict, string reason)
    {
        string word = $"{verdict}".ToLowerInvariant();
        Console.WriteLine($"sdgmc's verdict: {word}. {reason}");
        if (verdict != Verdict.Good)
            ModelExecutable.Tell($"sdgmc's verdict is {word}. {reason}");
        return [$"{VerdictKey} = {word}", $"{VerdictKey}_text = {reason.Replace('=', ' ')}"];
    }

    // A chain's share of a warm-up cannot be told from its share of the draws.
    private static string[] Times(Stopwatch clock) =>
        [
            " Elapsed Time: 0 seconds (Warm-up)",
            $"               {clock.Elapsed.TotalSeconds:F3} seconds (Sampling)",
            $"               {clock.Elapsed.TotalSeconds:F3} seconds (Total)",
        ];

    private static string[] Ending(Stopwatch clock) => ["# ", .. Times(clock).Select(line => $"# {line}"), "# "];

    private static void WriteFixed(
        ModelExecutable call,
        BoundModel posterior,
        int id,
        int rows,
        string[] keys,
        Stopwatch clock
    )
    {
        SavedFit draws = posterior.Generate(call.StartOf(posterior, id), rows, call.SeedOf(id));
        Terminal.Warn(draws.Warnings);
        IEnumerable<string> lines = PointMethods.Table(call, draws, "lp__,accept_stat__", "0,0");
        call.Write(id, [.. keys, "save_warmup = 0", "algorithm = fixed_param"], lines.Concat(Ending(clock)));
    }

    private static void WriteChain(ModelExecutable call, int id, Rows rows, string[] keys, Stopwatch clock)
    {
        using var chains = new SharedChains(call, id, checked(rows.WarmUp + rows.Samples));
        IEnumerable<string> body = chains.Lines.SkipWhile(IsComment);
        string[] adaptation = [.. body.Skip(1).TakeWhile(IsComment)];
        IEnumerable<string> draws = body.Skip(1).Where(line => !IsComment(line));
        IEnumerable<string> Thinned(int first, int count) =>
            draws.Skip(first).Take(count).Where((_, row) => row % rows.Thin == 0);

        if (call.Settings.Flag("save_metric"))
            SideFiles.WriteMetric(call.OutputOf(id), adaptation);
        if (rows.WarmUp > 0 && id == 1)
            ModelExecutable.Tell(
                "the saved warm-up rows are further draws of the tuned sampler, and do not show its tuning."
            );

        string[] method =
        [
            "algorithm = hmc",
            "engine = static",
            "max_depth = 10",
            "metric = diag_e",
            "engaged = 1",
            "delta = 0.8",
        ];
        string[] unused = call.NoteUnused("sdgmc tunes its own sampler");
        IEnumerable<string> lines = body.Take(1)
            .Concat(Thinned(0, rows.WarmUp))
            .Concat(adaptation)
            .Concat(Thinned(rows.WarmUp, rows.Samples));
        call.Write(
            id,
            [.. keys, .. method, .. unused, .. Report(chains.Fit.Verdict, chains.Fit.VerdictText)],
            lines.Concat(Ending(clock))
        );
    }

    /// <summary>Iterations to write of each kind, before thinning.</summary>
    private sealed record Rows(int WarmUp, int Samples, int Thin);
}
