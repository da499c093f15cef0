using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Known.Linear;

/// <summary>Linear Gaussian models with an effect for each level of some factors.</summary>
internal static class GroupedModels
{
    private const int MaxCoefficients = 3;

    // The most that one factor's levels may outnumber another's.
    private const double MaxRatioOfLevels = 30;

    private static readonly string[] FactorNames = ["a", "b", "c"];

    /// <summary>Each level of a factor lies within one level of the factor before it.</summary>
    public static LinearModel Nested(Dice dice, int size)
    {
        int coefficients = CoefficientsFor(dice, size);
        int[] levels = [.. Shares(dice, size - coefficients, dice.Between(2, 3)).Order()];
        int[][] indexes = new int[levels.Length][];
        indexes[^1] = Assign(dice, levels[^1], RowsFor(dice, levels[^1]), isSkewed: dice.Chance(0.5));
        for (int factor = levels.Length - 2; factor >= 0; factor--)
        {
            double shrinkage = levels[factor] / (double)levels[factor + 1];
            indexes[factor] = Array.ConvertAll(indexes[factor + 1], inner => (int)(inner * shrinkage));
        }

        return Additive(dice, coefficients, levels, indexes, hasSparseFactor: true);
    }

    public static LinearModel Crossed(Dice dice, int size, int ways, bool isSkewed)
    {
        int coefficients = CoefficientsFor(dice, size);
        int[] levels = Shares(dice, size - coefficients, ways);
        int rows = RowsFor(dice, levels.Max());
        int[][] indexes = Array.ConvertAll(levels, count => Assign(dice, count, rows, isSkewed));
        return Additive(dice, coefficients, levels, indexes, hasSparseFactor: false);
    }

    /// <summary>Each observation is the difference of two players' abilities.</summary>
    public static LinearModel Paired(Dice dice, int size)
    {
        const string Declarations = """
            array[N] int<lower=1, upper=n_ability> home;
            array[N] int<lower=1, upper=n_ability> away;
            real<lower=0> sd_ability;
            """;
        const string Statements = """
            ability ~ normal(0, sd_ability);
            y ~ normal(ability[home] - ability[away], sigma);
            """;
        var model = new LinearModel(dice, Declarations, Statements);
        model.AddIndependent("ability", size);
        int[] home = Assign(dice, size, RowsFor(dice, size), isSkewed: dice.Chance(0.5));
        int[] away = Array.ConvertAll(home, player => (player + dice.Between(1, size - 1)) % size);
        model.Data["home"] = FromOne(home);
        model.Data["away"] = FromOne(away);
        foreach ((int first, int second) in home.Zip(away))
            model.Observe([new(first, 1), new(second, -1)]);
        return model;
    }

    public static int[] FromOne(IEnumerable<int> indexes) => [.. indexes.Select(index => index + 1)];

    private static int CoefficientsFor(Dice dice, int size) =>
        dice.Between(0, Math.Clamp(size - FactorNames.Length, 0, MaxCoefficients));

    private static int RowsFor(Dice dice, int levels) => (int)(levels * dice.LogUniform(2, 10));

    /// <summary>Shares out levels among factors, at least one each.</summary>
    private static int[] Shares(Dice dice, int total, int factors)
    {
        double[] weights = [.. Enumerable.Range(0, factors).Select(_ => dice.LogUniform(1, MaxRatioOfLevels))];
        int[] levels = Array.ConvertAll(weights, weight => 1 + (int)((total - factors) * weight / weights.Sum()));
        levels[0] = Math.Max(1, total - levels[1..].Sum());
        return levels;
    }

    /// <summary>A level for each row: equally often, or by Zipf's law, which leaves some levels with none.</summary>
    private static int[] Assign(Dice dice, int levels, int rows, bool isSkewed)
    {
        if (!isSkewed)
            return Array.ConvertAll(dice.Distinct(rows, rows), row => row % levels);

        double exponent = dice.Uniform(0.5, 1.2);
        Func<int> pick = dice.Picker(Enumerable.Range(1, levels).Select(rank => Math.Pow(rank, -exponent)));
        return [.. Enumerable.Range(0, rows).Select(_ => pick())];
    }

    /// <summary>The first coefficient, if there is any, is an intercept.</summary>
    private static LinearModel Additive(
        Dice dice,
        int coefficients,
        int[] levels,
        int[][] indexes,
        bool hasSparseFactor
    )
    {
        string[] names = FactorNames[..levels.Length];
        string[] declarations =
        [
            "matrix[N, n_beta] X;",
            .. names.Select(name => $"array[N] int<lower=1, upper=n_{name}> level_{name};"),
            .. names.Prepend("beta").Select(name => $"real<lower=0> sd_{name};"),
        ];
        string[] statements =
        [
            .. names.Prepend("beta").Select(name => $"{name} ~ normal(0, sd_{name});"),
            $"y ~ normal(X * beta + {string.Join(" + ", names.Select(name => $"{name}[level_{name}]"))}, sigma);",
        ];
        var model = new LinearModel(dice, string.Join('\n', declarations), string.Join('\n', statements))
        {
            HasSparseFactor = hasSparseFactor,
        };
        model.AddIndependent("beta", coefficients);
        int[] firsts = [.. names.Zip(levels, model.AddIndependent)];
        foreach ((string name, int[] ofRows) in names.Zip(indexes))
            model.Data[$"level_{name}"] = FromOne(ofRows);

        double[,] design = new double[indexes[0].Length, coefficients];
        for (int row = 0; row < indexes[0].Length; row++)
        {
            List<Term> terms = [.. firsts.Zip(indexes, (first, ofRows) => new Term(first + ofRows[row], 1))];
            for (int column = 0; column < coefficients; column++)
            {
                design[row, column] = column == 0 ? 1 : dice.Gaussian(mean: column - 1);
                terms.Add(new(column, design[row, column]));
            }

            model.Observe([.. terms]);
        }

        model.Data["X"] = design;
        return model;
    }
}
