using System.Text.Json;
using Sdgm.Bench.Fits;
using Sdgm.Bench.Known.Truths;
using SdgmLang;

namespace Sdgm.Bench.Known;

/// <summary>The posterior that a seed and a cap on the size stand for, and what it is judged on.</summary>
internal sealed class KnownCase
{
    public const int MinSize = 2;
    public const int MaxSize = 100_000;

    // Up to this many elements, every marginal is compared. Past it, a sample of each variable's.
    private const int MaxSizeComparedWhole = 60;
    private const int SampledMarginals = 10;

    private const int RandomContrasts = 2;

    public KnownCase(int seed, int maxSize)
    {
        var dice = new Dice(seed);
        Seed = seed;
        Posterior = KindOf(seed).Make(dice, dice.LogBetween(MinSize, maxSize));

        List<(string Name, int[] Elements)> variables = [];
        foreach (Variable variable in Posterior.Variables.Where(variable => variable.Size > 0))
            variables.Add(
                (variable.Name, [.. Enumerable.Range(variables.Sum(each => each.Elements.Length), variable.Size)])
            );
        IEnumerable<int> marginals = variables
            .SelectMany(each => SampleOf(each.Elements, dice))
            .Union(Posterior.Notable);
        Contrasts =
        [
            .. marginals.Select(element => new Contrast(Posterior.Elements[element], [new(element, 1)])),
            .. variables
                .Where(each => each.Elements.Length > 1)
                .SelectMany(each => Within(each.Name, each.Elements, dice)),
            .. variables.Count > 1 ? Across([.. variables.Select(each => each.Elements)], dice) : [],
        ];
    }

    public int Seed { get; }

    public KnownPosterior Posterior { get; }

    public int Size => Posterior.Elements.Length;

    /// <summary>They are no part of the program, so the verdict cannot have looked at them by name.</summary>
    public Contrast[] Contrasts { get; }

    public static Kind KindOf(int seed) => Kind.Cycle[seed % Kind.Cycle.Length];

    public ModelData Data() => FitDriver.DataOf(Posterior.Data);

    public Outcome FitWith(FitDriver driver)
    {
        // Contrasts need the same draws of every element.
        FitOptions options = driver.Options with { AllDraws = true };
        TimedFit fit = (driver with { Options = options }).Fit(Posterior.Program, Data(), Seed);
        return Outcome.Of(fit, fit.Result is null ? null : Scorer.Worst(this, fit.Result));
    }

    /// <summary>Writes model.sdgm, data.json, and the true marginals as posterior.csv.</summary>
    public void Write(string folder)
    {
        static object Jagged(object value) =>
            value is double[,] table
                ? Enumerable
                    .Range(0, table.GetLength(0))
                    .Select(row => Enumerable.Range(0, table.GetLength(1)).Select(column => table[row, column]))
                : value;

        string RowOf(Contrast marginal)
        {
            Reference truth = Posterior.Truth(marginal);
            Estimate quantiles = Estimate.Of(truth);
            double[] cells = [truth.Mean, truth.Sd, truth.Skewness, quantiles.Q5, quantiles.Q50, quantiles.Q95];
            return $"{marginal.Name},{string.Join(',', cells)}";
        }

        Directory.CreateDirectory(folder);
        File.WriteAllText(Path.Combine(folder, "model.sdgm"), Posterior.Program.TrimEnd() + "\n");
        var data = Posterior.Data.ToDictionary(datum => datum.Key, datum => Jagged(datum.Value));
        File.WriteAllText(Path.Combine(folder, "data.json"), JsonSerializer.Serialize(data));
        File.WriteAllLines(
            Path.Combine(folder, "posterior.csv"),
            ["variable,mean,sd,skewness,q5,q50,q95", .. Contrasts.Where(each => each.IsMarginal).Select(RowOf)]
        );
    }

    private static IEnumerable<Contrast> Within(string name, int[] elements, Dice dice)
    {
        Contrast Weighted(string title, Func<int, double> weightAt) =>
            new(title, [.. elements.Select((element, place) => new Term(element, weightAt(place)))]);

        int half = elements.Length / 2;
        yield return Weighted($"sum({name})", _ => 1);
        yield return Weighted($"halves({name})", place => place < half ? 1.0 / half : -1.0 / (elements.Length - half));
        for (int i = 0; i < RandomContrasts; i++)
        {
            int[] pair = dice.Distinct(2, elements.Length);
            string title = $"{name}[{pair[0] + 1}]-{name}[{pair[1] + 1}]";
            yield return new(title, [new(elements[pair[0]], 1), new(elements[pair[1]], -1)]);
            yield return Weighted($"random({name})", _ => dice.Gaussian());
        }
    }

    private static IEnumerable<Contrast> Across(int[][] variables, Dice dice)
    {
        yield return new("one-of-each", [.. variables.Select(each => new Term(each[dice.Below(each.Length)], 1))]);
        yield return new(
            "random(all)",
            [.. variables.SelectMany(each => each).Select(each => new Term(each, dice.Gaussian()))]
        );
    }

    /// <summary>The ends are the busiest and the rarest level of a factor, or the edges of a field.</summary>
    private IEnumerable<int> SampleOf(int[] elements, Dice dice) =>
        Size <= MaxSizeComparedWhole
            ? elements
            : [elements[0], elements[^1], .. dice.Distinct(SampledMarginals, elements.Length).Select(i => elements[i])];
}
