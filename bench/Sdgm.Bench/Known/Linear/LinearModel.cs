using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Known.Linear;

/// <summary>
/// A linear Gaussian model, stated twice: as a program with data, and as rows. Each parameter <c>u</c> is a vector
/// whose length is the datum <c>n_u</c>.
/// </summary>
/// <param name="dice">Draws the priors and the data.</param>
/// <param name="declarations">Of the data that are particular to the program.</param>
/// <param name="statements">Of its model block.</param>
internal sealed class LinearModel(Dice dice, string declarations, string statements)
{
    // Priors run from tight to vague, in sds of the noise.
    private const double TightestPrior = 0.1;
    private const double VaguestPrior = 300;

    // A vague prior states ignorance: the effects themselves stay within so many sds of the noise.
    private const double LargestEffects = 3;

    private readonly List<Row> rows = [];
    private readonly List<double> effects = [];
    private readonly List<double> observations = [];

    public double NoiseSd { get; } = dice.LogUniform(0.2, 5);

    public List<Variable> Variables { get; } = [];

    public Dictionary<string, object> Data { get; } = [];

    public bool HasSparseFactor { get; init; }

    public LinearSystem System => field ??= new(effects.Count, rows, HasSparseFactor);

    public double DrawPriorSd() => NoiseSd * dice.LogUniform(TightestPrior, VaguestPrior);

    public double SdOfEffects(double priorSd) => Math.Min(priorSd, LargestEffects * NoiseSd);

    /// <summary>Adds a parameter with the values that data are simulated from, and gives its first element.</summary>
    public int Add(string name, double[] values)
    {
        Variables.Add(new(name, values.Length));
        Data[$"n_{name}"] = values.Length;
        effects.AddRange(values);
        return effects.Count - values.Length;
    }

    /// <summary>Adds a parameter <c>u</c> whose elements have independent priors, with the sd <c>sd_u</c>.</summary>
    public int AddIndependent(string name, int length)
    {
        double sd = DrawPriorSd();
        Data[$"sd_{name}"] = sd;
        int first = Add(name, dice.Gaussians(length, SdOfEffects(sd)));
        for (int i = 0; i < length; i++)
            AddPrior([new(first + i, 1)], sd);
        return first;
    }

    public void AddPrior(Term[] terms, double sd) => rows.Add(new(terms, 0, sd));

    /// <summary>Simulates the next element of <c>y</c>.</summary>
    public void Observe(Term[] terms)
    {
        double value = dice.Gaussian(terms.Sum(term => term.Weight * effects[term.Element]), NoiseSd);
        observations.Add(value);
        rows.Add(new(terms, value, NoiseSd));
    }

    public Dictionary<string, object> AllData() =>
        new(Data)
        {
            ["N"] = observations.Count,
            ["y"] = observations.ToArray(),
            ["sigma"] = NoiseSd,
        };

    /// <summary>The program, with lines added to its data and to the start of its model.</summary>
    public string Program(string suffixOfParameters, IEnumerable<string> moreData, IEnumerable<string> firstStatements)
    {
        static string Block(string title, IEnumerable<string> lines) =>
            $"{title} {{\n{string.Concat(lines.Select(line => $"  {line}\n"))}}}\n";

        string[] data =
        [
            .. Variables.Select(each => $"int<lower=0> n_{each.Name};"),
            "int<lower=0> N;",
            "vector[N] y;",
            "real<lower=0> sigma;",
            .. declarations.Split('\n'),
            .. moreData,
        ];
        return Block("data", data)
            + Block("parameters", Variables.Select(each => $"vector[n_{each.Name}] {each.Name}{suffixOfParameters};"))
            + Block("model", [.. firstStatements, .. statements.Split('\n')]);
    }
}
