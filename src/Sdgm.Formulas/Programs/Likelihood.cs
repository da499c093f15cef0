namespace Sdgm.Formulas.Programs;

/// <summary>What a formula's program needs of its likelihood, as text of the language.</summary>
/// <param name="Name">As the user gives it.</param>
/// <param name="Response">The declaration of y.</param>
/// <param name="Distribution">Of y.</param>
/// <param name="Arguments">Of that, given the linear predictor eta of row n.</param>
internal sealed record Likelihood(string Name, string Response, string Distribution, string Arguments)
{
    private const string Reals = "vector[N] y";
    private const string Positives = "vector<lower=0>[N] y";
    private const string Counts = "array[N] int<lower=0> y";
    private const string LogOfMeanCount = "log(mean(y) + 0.1)";

    private static readonly Parameter Sigma = new("real<lower=0> sigma", "sigma ~ exponential(1 / unit)");
    private static readonly Parameter Shape = new("real<lower=0> shape", "shape ~ lognormal(2, 2)");

    public static IReadOnlyList<Likelihood> All { get; } =
    [
        new("gaussian", Reals, "normal", "eta, sigma")
        {
            Centre = "mean(y)",
            Unit = "sd(y)",
            Parameters = [Sigma],
        },
        new("student", Reals, "student_t", "nu, eta, sigma")
        {
            Centre = "mean(y)",
            Unit = "sd(y)",
            Parameters = [Sigma, new("real<lower=1> nu", "nu ~ gamma(2, 0.1)")],
        },
        new("bernoulli", "array[N] int<lower=0, upper=1> y", "bernoulli_logit", "eta"),
        new("binomial", Counts, "binomial_logit", "trials[n], eta")
        {
            Draw = "binomial_rng(trials[n], inv_logit(eta))",
        },
        new("poisson", Counts, "poisson_log", "eta") { Centre = LogOfMeanCount },
        new("negbinomial", Counts, "neg_binomial_2_log", "eta, shape")
        {
            Centre = LogOfMeanCount,
            Parameters = [Shape],
        },
        new("lognormal", Positives, "lognormal", "eta, sigma")
        {
            Centre = "mean(log(y))",
            Unit = "sd(log(y))",
            Parameters = [Sigma],
        },
        new("gamma", Positives, "gamma", "shape, shape * exp(-eta)") { Centre = "log(mean(y))", Parameters = [Shape] },
        new("ordinal", "array[N] int<lower=1, upper=C> y", "ordered_logistic", "eta, cutpoints")
        {
            Parameters = [new("ordered[C - 1] cutpoints", "cutpoints ~ normal(x_mean * beta, 5)")],
        },
    ];

    /// <summary>A usual value of the linear predictor.</summary>
    public string Centre { get; private init; } = "0";

    /// <summary>A large change of the linear predictor.</summary>
    public string Unit { get; private init; } = "1";

    public Parameter[] Parameters { get; private init; } = [];

    public string Draw
    {
        get => field ?? $"{Distribution}_rng({Arguments})";
        private init;
    }

    public bool IsDiscrete => Response.StartsWith("array", StringComparison.Ordinal);

    public bool IsPositive => Response == Positives;

    public bool IsCount => Response == Counts;

    public bool IsBinary => Name == "bernoulli";

    /// <summary>Whether its priors are scaled by the sd of the response, or of its log.</summary>
    public bool NeedsVariation => Unit != "1";

    public bool IsOrdinal => Name == "ordinal";

    public bool HasTrials => Name == "binomial";

    public static Likelihood? Find(string name) => All.FirstOrDefault(likelihood => likelihood.Name == name);

    public sealed record Parameter(string Declaration, string Prior);
}
