using System.Globalization;
using SdgmLang;

namespace Sdgm.Cli;

/// <summary>One call of a model's executable: its program, its settings, and what all the methods share.</summary>
internal sealed class ModelExecutable(string name, string fileName, string program, Settings settings)
{
    // Of the draws that a fit or a sample stores.
    private const int StoredDigits = 8;

    public Settings Settings { get; } = settings;

    public string Program { get; } = program;

    public string? DataFile => Settings.Text("data file") is { } file ? ModelInput.Existing(file) : null;

    /// <summary>The ids of the chains that this process writes.</summary>
    public int[] Ids => [.. Enumerable.Range(Settings.Id, Settings.Count("num_chains", 1, least: 1))];

    public static ExitCode Run(string script, string[] words)
    {
        string[] carried = Scripts.CarriedBy(script, 4);
        if (words is ["info"])
        {
            Console.WriteLine(
                string.Join(
                    '\n',
                    [.. DropIn.VersionLines, $"STAN_THREADS={carried[2]}", "STAN_MPI=false", "STAN_OPENCL=false"]
                )
            );
            return ExitCode.Finished;
        }

        var call = new ModelExecutable(carried[0], carried[1], carried[3], new(words));
        Action<ModelExecutable> method = call.Settings.Method switch
        {
            "sample" => DrawMethods.Sample,
            "variational" => DrawMethods.Variational,
            "generate_quantities" => PointMethods.GenerateQuantities,
            "optimize" => PointMethods.Optimize,
            "log_prob" => PointMethods.LogProb,
            "diagnose" => PointMethods.Diagnose,
            var other => throw new UsageException(
                $"sdgmc stands in for CmdStan here, and has no method {other}; use variational, "
                    + "which is fast and checked against MCMC, or sample"
            ),
        };

        // cmdstanr shows what follows these lines.
        Console.WriteLine($"method = {call.Settings.Method}\n  refresh = {call.Settings.Peek("refresh") ?? "100"}\n");
        method(call);
        return ExitCode.Finished;
    }

    /// <summary>
    /// cmdstanpy shows only the lines that start with "Er" or "Ex", and the R clients show either stream.
    /// </summary>
    public static void Tell(string message) => Console.Error.WriteLine($"Examine this: {message}");

    public BoundModel Bind(bool jacobian = true)
    {
        ModelData data = DataFile is { } file ? new ModelData().AddFile(file) : new();
        return Model
            .Compile(Program, fileName, new() { Jacobian = jacobian })
            .Bind(data, Settings.Seed, Console.WriteLine);
    }

    /// <summary>A file's name for one of several chains.</summary>
    public string ForChain(string path, int id) =>
        Ids.Length == 1 ? path : $"{Path.ChangeExtension(path, null)}_{id}{Path.GetExtension(path)}";

    public string OutputOf(int id)
    {
        string[] listed = (Settings.Text("output file") ?? "output.csv").Split(',');
        string path =
            Ids.Length > 1 && listed.Length == Ids.Length
                ? listed[id - Settings.Id]
                : ForChain(string.Join(',', listed), id);
        Destination.RefuseToReplace(
            [.. new[] { DataFile, InitOf(id), Settings.Peek("fitted_params") }.OfType<string>()],
            [path]
        );
        return path;
    }

    /// <summary>Null if a radius is given in place of a file.</summary>
    public string? InitOf(int id)
    {
        if (Settings.Text("init") is not { } init || double.TryParse(init, CultureInfo.InvariantCulture, out _))
            return null;
        if (Ids.Length > 1 && init.Split(',') is var listed && listed.Length == Ids.Length)
            return ModelInput.Existing(listed[id - Settings.Id]);
        string file = ModelInput.Existing(File.Exists(ForChain(init, id)) ? ForChain(init, id) : init);
        return string.Concat(File.ReadAllText(file).Where(c => !char.IsWhiteSpace(c))) is "{}" or "[]" ? null : file;
    }

    public FitOptions OptionsFor(int id) =>
        new()
        {
            Seed = Settings.Seed,
            Init = InitOf(id) is { } file ? new ModelData().AddFile(file) : null,
            AllDraws = true,
        };

    /// <summary>The point that a file gives, or else a random one within the radius.</summary>
    public double[] StartOf(BoundModel posterior, int id)
    {
        if (OptionsFor(id).Init is { } given)
            return posterior.Unconstrain(given);
        double radius = double.TryParse(Settings.Text("init"), CultureInfo.InvariantCulture, out double value)
            ? value
            : 2;
        var random = new Random(unchecked((int)SeedOf(id)));
        return [.. Enumerable.Range(0, posterior.Dimension).Select(_ => radius * (2 * random.NextDouble() - 1))];
    }

    /// <summary>One that no other seed and id are likely to share.</summary>
    public long SeedOf(int id) => unchecked(Settings.Seed * 1_000_003 + id);

    public string Number(double value) =>
        value switch
        {
            double.NaN => "nan",
            double.PositiveInfinity => "inf",
            double.NegativeInfinity => "-inf",
            _ => value.ToString(
                $"G{Math.Max(Settings.Count("sig_figs", StoredDigits, least: -1), StoredDigits)}",
                CultureInfo.InvariantCulture
            ),
        };

    /// <summary>Tells of the settings that were not used, once every other has been read.</summary>
    public string[] NoteUnused(string reason)
    {
        if (Settings.Count("sig_figs", StoredDigits, least: -1, isUsed: false) <= StoredDigits)
            Settings.Text("sig_figs");
        Settings.Text("save_cmdstan_config");
        Settings.Text("output file");
        if (Settings.Unused is not [_, ..] unused)
            return [];
        Tell($"{reason}, and does not use: {string.Join("; ", unused)}.");
        return [$"sdgm_unused = {string.Join("; ", unused)}"];
    }

    /// <summary>Writes a chain's file: the method's keys, the common ones, and then its lines.</summary>
    public void Write(int id, IEnumerable<string> keys, IEnumerable<string> lines)
    {
        string path = OutputOf(id);
        IEnumerable<string> head =
        [
            .. DropIn.VersionLines,
            $"model = {name}",
            $"start_datetime = {DateTime.UtcNow:yyyy-MM-dd HH:mm:ss} UTC",
            $"method = {Settings.Method}",
            .. keys,
            $"id = {id}",
            $"init = {InitOf(id) ?? "2"}",
            $"seed = {Settings.Seed}",
            "num_threads = 1",
            "generated_by = sdgmc",
        ];
        head = head.Select(line => line.ReplaceLineEndings(" "));
        File.WriteAllLines(path, head.Select(line => $"# {line}").Concat(lines));
        if (Settings.Flag("save_cmdstan_config"))
            SideFiles.WriteConfig(path, head);
    }
}
