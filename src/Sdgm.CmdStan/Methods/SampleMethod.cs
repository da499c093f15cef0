using System.Diagnostics;
using Sdgm.CmdStan.Protocol;
using SdgmLang;

namespace Sdgm.CmdStan.Methods;

/// <summary>The method sample.</summary>
internal sealed class SampleMethod
{
    private const int UsualIterations = 1000;

    // The sampler builds no tree, and treedepth__ is the log2 of its steps. Clients warn of a depth at this limit, so
    // it is one that no count of steps reaches.
    private const int UnreachableDepth = 32;

    private readonly ModelCall call;
    private readonly BoundModel posterior;
    private readonly bool isFixed;
    private readonly bool savesWarmUp;
    private readonly int warmUp;
    private readonly ChainRows rows;
    private readonly Stopwatch clock = Stopwatch.StartNew();

    private SampleMethod(ModelCall call)
    {
        this.call = call;
        Settings settings = call.Settings;
        isFixed = settings.Peek("algorithm") == "fixed_param";
        if (isFixed)
            settings.Text("algorithm");

        savesWarmUp = !isFixed && settings.Flag("save_warmup");
        warmUp = settings.PeekCount("num_warmup", UsualIterations);
        int samples = settings.Count("num_samples", UsualIterations);
        rows = new(savesWarmUp ? warmUp : 0, samples, settings.Count("thin", 1, min: 1));
        posterior = call.Bind();
    }

    private Key[] CountKeys =>
        [
            new("num_samples", rows.Samples),
            new("num_warmup", warmUp) { IsPlaceholder = true },
            new("save_warmup", savesWarmUp),
            new("thin", rows.Thin),
        ];

    private Key[] HmcKeys =>
        [
            .. CountKeys,
            new("algorithm", "hmc") { IsPlaceholder = posterior.Dimension == 0 },
            new("engine", "static") { IsPlaceholder = posterior.Dimension == 0 },
            new("engaged", true) { IsPlaceholder = posterior.Dimension == 0 },
            new("max_depth", UnreachableDepth) { IsPlaceholder = true },
            new("metric", "diag_e") { IsPlaceholder = true },
        ];

    public static void Run(ModelCall call)
    {
        var method = new SampleMethod(call);
        using var cache = new ChainCache(Model.CacheFolder("chains"));
        foreach (int id in call.Ids)
        {
            if (method.isFixed)
                method.WriteFixed(id);
            else if (method.posterior.Dimension == 0)
                method.WriteWithoutParameters(id);
            else
                method.WriteChain(id, cache);
            method.SayFinished(id);
        }
    }

    private void WriteFixed(int id)
    {
        SavedFit draws = posterior.Generate(call.StartOf(posterior, id), rows.SampleRows, call.SeedOf(id));
        string header = string.Join(',', ["lp__", "accept_stat__", .. draws.Columns]);
        Key[] keys = [.. CountKeys, new("algorithm", "fixed_param"), call.StartKey(id)];
        IEnumerable<string> lines = call.Rows(draws, "0", "0").Prepend(header).Concat(TimeComments());
        new Outcome(keys, lines, [.. posterior.Warnings, .. draws.Warnings]).Deliver(call, id);
    }

    /// <summary>There is nothing to sample, but without fixed_param clients read the columns of HMC.</summary>
    private void WriteWithoutParameters(int id)
    {
        SavedFit draws = posterior.Generate([], checked(rows.WarmUpRows + rows.SampleRows), call.SeedOf(id));
        double logDensity = posterior.Evaluate([]).LogDensity;
        (string Name, double Value)[] own =
        [
            ("lp__", logDensity),
            ("accept_stat__", 1),
            ("stepsize__", double.NaN),
            ("treedepth__", 0),
            ("n_leapfrog__", 0),
            ("divergent__", 0),
            ("energy__", 0 - logDensity),
        ];
        string header = string.Join(',', [.. own.Select(column => column.Name), .. draws.Columns]);
        IEnumerable<string> table = call.Rows(draws, [.. own.Select(column => call.Number(column.Value))]);
        IEnumerable<string> lines = rows.WithAdaptation(table, "nan", dimension: 0).Prepend(header);
        string[] warnings =
        [
            .. posterior.Warnings,
            .. PointMethods.Rejections(
                posterior,
                [
                    [],
                ]
            ),
            .. draws.Warnings,
        ];
        Deliver(new(HmcKeys, lines.Concat(TimeComments()), warnings), id, stepSize: double.NaN);
    }

    private void WriteChain(int id, ChainCache cache)
    {
        using var sample = new SharedSample(call, posterior, rows, id, cache);
        Key[] keys = [.. HmcKeys, .. call.InitKeys(id)];
        var outcome = new Outcome(keys, sample.Lines().Concat(TimeComments()), posterior.Warnings)
        {
            Report = sample.Report,
            Tuning = "sdgmc tunes its own sampler",
        };
        if (rows.WarmUp > 0)
            call.Client.Warn(
                "the saved warm-up rows are further draws of the tuned sampler, and do not show its tuning."
            );
        Deliver(outcome, id, sample.StepSize);
    }

    private void Deliver(Outcome outcome, int id, double stepSize)
    {
        if (call.Settings.Flag("save_metric"))
            SideFiles.WriteMetric(call, id, stepSize, posterior.Dimension);

        string? dynamics = rows.Iterations > 0 ? call.Files.Output("diagnostic_file", id) : null;
        outcome.Deliver(call, id);
        if (dynamics is null)
            return;

        try
        {
            SideFiles.WriteDynamics(call, id, posterior, dynamics);
        }
        catch (SdgmException failure)
        {
            call.Client.Warn($"{dynamics} was not written, since the draws need more sig_figs: {failure.Message}");
        }
    }

    // A chain's share of a warm-up cannot be told from its share of the draws.
    private string[] Times() =>
        [
            " Elapsed Time: 0 seconds (Warm-up)",
            FormattableString.Invariant($"               {clock.Elapsed.TotalSeconds:F3} seconds (Sampling)"),
            FormattableString.Invariant($"               {clock.Elapsed.TotalSeconds:F3} seconds (Total)"),
        ];

    private string[] TimeComments()
    {
        clock.Stop();
        return ["# ", .. Times().Select(line => $"# {line}"), "# "];
    }

    /// <summary>cmdstanr counts a chain as failed without these lines, and shows nothing after them.</summary>
    private void SayFinished(int id)
    {
        string chain = call.Ids.Length > 1 ? $"Chain [{id}] " : "";
        long iterations = (long)(isFixed ? 0 : warmUp) + rows.Samples;
        if (call.Settings.Peek("refresh") != "0")
            call.Client.Output.WriteLine($"{chain}Iteration: {iterations} / {iterations} [100%]  (Sampling)");
        call.Client.Output.WriteLine(string.Join('\n', ["", .. Times()]));
        clock.Restart();
    }
}
