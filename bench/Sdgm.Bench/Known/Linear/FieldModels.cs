using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Known.Linear;

/// <summary>Linear Gaussian models of one long vector, which is linked in space, in time or by a few sums.</summary>
internal static class FieldModels
{
    private const int MaxRank = 12;

    // The customary sd of a soft constraint on a mean.
    private const double SdOfConstrainedMean = 0.001;

    /// <summary>An intrinsic autoregression on a grid. If it sums softly to zero, it has an intercept too.</summary>
    public static LinearModel Lattice(Dice dice, int size, bool sumsToZero)
    {
        const string Declarations = """
            int<lower=0> E;
            array[E] int<lower=1, upper=n_u> left;
            array[E] int<lower=1, upper=n_u> right;
            array[N] int<lower=1, upper=n_u> site;
            real<lower=0> sd_step;
            real<lower=0> sd_intercept;
            real<lower=0> sd_sum;
            """;
        const string Statements = """
            intercept ~ normal(0, sd_intercept);
            target += normal_lpdf(u[left] - u[right] | 0, sd_step);
            if (sd_sum > 0) target += normal_lpdf(sum(u) | 0, sd_sum);
            y ~ normal(sum(intercept) + u[site], sigma);
            """;
        var model = new LinearModel(dice, Declarations, Statements) { HasSparseFactor = true };
        int first = sumsToZero ? 1 : 0;
        int sites = size - first;
        int width = (int)Math.Ceiling(Math.Sqrt(sites / dice.LogUniform(1, 4)));
        double stepSd = model.DrawPriorSd();
        model.AddIndependent("intercept", first);
        model.Add("u", dice.Gaussians(sites, model.SdOfEffects(stepSd)));

        (int Left, int Right)[] edges =
        [
            .. Enumerable.Range(0, sites).Where(site => site % width > 0).Select(site => (site - 1, site)),
            .. Enumerable.Range(0, sites).Where(site => site >= width).Select(site => (site - width, site)),
        ];
        foreach ((int left, int right) in edges)
            model.AddPrior([new(first + left, 1), new(first + right, -1)], stepSd);
        double sumSd = sumsToZero ? SdOfConstrainedMean * sites : 0;
        if (sumsToZero)
            model.AddPrior([.. Enumerable.Range(first, sites).Select(element => new Term(element, 1))], sumSd);
        ObserveSome(dice, model, first, sites);

        model.Data["E"] = edges.Length;
        model.Data["left"] = GroupedModels.FromOne(edges.Select(edge => edge.Left));
        model.Data["right"] = GroupedModels.FromOne(edges.Select(edge => edge.Right));
        model.Data["sd_step"] = stepSd;
        model.Data["sd_sum"] = sumSd;
        return model;
    }

    /// <summary>An autoregression of order one, up to a random walk, with gaps in its observations.</summary>
    public static LinearModel Chain(Dice dice, int size)
    {
        const string Declarations = """
            array[N] int<lower=1, upper=n_u> site;
            real phi;
            real<lower=0> sd_first;
            real<lower=0> sd_step;
            real<lower=0> sd_intercept;
            """;
        const string Statements = """
            intercept ~ normal(0, sd_intercept);
            u[1] ~ normal(0, sd_first);
            for (t in 2:n_u) u[t] ~ normal(phi * u[t - 1], sd_step);
            y ~ normal(sum(intercept) + u[site], sigma);
            """;
        var model = new LinearModel(dice, Declarations, Statements) { HasSparseFactor = true };
        int first = dice.Between(0, 1);
        double phi = dice.Chance(0.3) ? 1 : 1 - dice.LogUniform(0.001, 1);
        double firstSd = model.DrawPriorSd();

        // A series is usually smoother than a set of effects.
        double stepSd = model.DrawPriorSd() / 10;
        double[] path = dice.Gaussians(size - first, model.SdOfEffects(stepSd));
        for (int t = 1; t < path.Length; t++)
            path[t] += phi * path[t - 1];
        model.AddIndependent("intercept", first);
        model.Add("u", path);
        model.AddPrior([new(first, 1)], firstSd);
        for (int element = first + 1; element < size; element++)
            model.AddPrior([new(element, 1), new(element - 1, -phi)], stepSd);
        ObserveSome(dice, model, first, path.Length);

        model.Data["phi"] = phi;
        model.Data["sd_first"] = firstSd;
        model.Data["sd_step"] = stepSd;
        return model;
    }

    /// <summary>Independent elements, of which only a few weighted sums are observed. One may be the total.</summary>
    public static LinearModel LowRank(Dice dice, int size)
    {
        const string Declarations = """
            matrix[N, n_u] W;
            real<lower=0> sd_u;
            """;
        const string Statements = """
            u ~ normal(0, sd_u);
            y ~ normal(W * u, sigma);
            """;
        var model = new LinearModel(dice, Declarations, Statements);
        model.AddIndependent("u", size);
        double[,] weights = new double[dice.LogBetween(1, MaxRank), size];
        bool observesTotal = dice.Chance(0.5);
        for (int row = 0; row < weights.GetLength(0); row++)
        {
            double scale = dice.LogUniform(1 / Math.Sqrt(size), 1);
            for (int element = 0; element < size; element++)
                weights[row, element] = row == 0 && observesTotal ? scale : dice.Gaussian(0, scale);
            model.Observe([.. Enumerable.Range(0, size).Select(element => new Term(element, weights[row, element]))]);
        }

        model.Data["W"] = weights;
        return model;
    }

    /// <summary>Observes all the sites or a share of them, each plus the intercept if one comes before them.</summary>
    private static void ObserveSome(Dice dice, LinearModel model, int first, int sites)
    {
        double share = dice.Chance(0.5) ? 1 : dice.Uniform(0.1, 1);
        int[] observed = [.. dice.Distinct((int)Math.Ceiling(share * sites), sites).Order()];
        Term[] intercept = first == 0 ? [] : [new(0, 1)];
        foreach (int site in observed)
            model.Observe([.. intercept, new(first + site, 1)]);
        model.Data["site"] = GroupedModels.FromOne(observed);
    }
}
