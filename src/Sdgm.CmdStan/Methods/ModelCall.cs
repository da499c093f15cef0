using Sdgm.CmdStan.Protocol;
using SdgmLang;

namespace Sdgm.CmdStan.Methods;

/// <summary>One call of a model's executable, and what all the methods share.</summary>
internal sealed class ModelCall
{
    /// <summary>The significant digits of CmdStan's files, and of the library's.</summary>
    public const int UsualDigits = 8;

    // CmdStan's own.
    private const double UsualRadius = 2;
    private const int MaxStarts = 100;

    // Each chain of a call has its own file.
    private const int MaxChains = 10_000;

    // A prime, so that small seeds and ids do not meet.
    private const long SeedStride = 1_000_003;

    public ModelCall(ModelScript script, Settings settings, Client client)
    {
        Script = script;
        Settings = settings;
        Client = client;
        bool hasChains = settings.Method is "sample" or "generate_quantities";
        int chains = hasChains ? settings.Count("num_chains", 1, min: 1, max: MaxChains) : 1;
        if (settings.Id > int.MaxValue - chains)
            throw new CallException($"id must be at most {int.MaxValue - chains}");

        Ids = [.. Enumerable.Range(settings.Id, chains)];
        Files = new(settings, chains);
        int digits = settings.Count("sig_figs", -1, min: -1, max: CsvText.MaxDigits);
        Digits = digits < 0 ? UsualDigits : Math.Max(digits, 1);

        // A wrong path should not cost a fit.
        foreach (int id in Ids)
            Files.Output(id);
    }

    public ModelScript Script { get; }

    public Settings Settings { get; }

    public Client Client { get; }

    public CallFiles Files { get; }

    /// <summary>The ids of the chains that this process writes.</summary>
    public int[] Ids { get; }

    /// <summary>The significant digits to write.</summary>
    public int Digits { get; }

    public BoundModel Bind(bool jacobian = true)
    {
        ModelData data = Files.Data is { } file ? new ModelData().AddFile(file) : new();
        return Model
            .Compile(Script.Program, Script.FileName, new() { Jacobian = jacobian })
            .Bind(data, Settings.Seed, Client.Output.WriteLine);
    }

    /// <summary>Fits with different numbers are independent, and the first has the call's seed.</summary>
    public FitOptions OptionsFor(int id, int numberOfFit) =>
        new()
        {
            Seed = numberOfFit == 1 ? Settings.Seed : SeedOf(numberOfFit),
            Init = Files.Init(id) is { } file ? new ModelData().AddFile(file) : null,
            AllDraws = true,
        };

    /// <summary>The point that a file gives, or else a random one within the radius that has a density.</summary>
    public double[] StartOf(BoundModel posterior, int id)
    {
        if (Files.Init(id) is { } file)
            return posterior.Unconstrain(new ModelData().AddFile(file));

        Settings.Text("init");
        double radius = Files.InitRadius ?? UsualRadius;
        if (!(radius >= 0 && double.IsFinite(radius)))
            throw new CallException($"init must be a file, or a radius of at least zero, and is {radius}");

        var random = new Random(unchecked((int)SeedOf(id)));
        double[] point = new double[posterior.Dimension];
        if (radius == 0 || point is [])
            return point;

        for (int attempt = 0; attempt < MaxStarts; attempt++)
        {
            for (int i = 0; i < point.Length; i++)
                point[i] = radius * (2 * random.NextDouble() - 1);
            if (double.IsFinite(posterior.Evaluate(point).LogDensity))
                break;
        }

        return point;
    }

    /// <summary>The key that records where <see cref="StartOf"/> starts.</summary>
    public Key StartKey(int id) => new("init", Files.Init(id) ?? Number(Files.InitRadius ?? UsualRadius));

    /// <summary>The key that records a file of initial values, if there is one.</summary>
    public Key[] InitKeys(int id) => Files.Init(id) is { } file ? [new("init", file)] : [];

    /// <summary>One that no other seed and id are likely to share.</summary>
    public long SeedOf(int id) => Settings.Seed * SeedStride + id;

    public string Number(double value) => CsvText.Number(value, Digits);

    /// <summary>The line of each draw, after some fields of the method's own.</summary>
    public IEnumerable<string> Rows(SavedFit draws, params string[] ownFields)
    {
        double[][] columns = [.. draws.Columns.Select(draws.Draws)];
        for (int row = 0; row < draws.DrawCount; row++)
            yield return string.Join(',', ownFields.Concat(columns.Select(column => Number(column[row]))));
    }
}
