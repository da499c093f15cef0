using System.IO.Enumeration;

namespace Sdgm.Compiler.Semantics;

/// <summary>Functions that Stan has renamed, those that this language lacks, and names from elsewhere.</summary>
internal static class OtherNames
{
    private const string Laplace = "embedded Laplace approximations";

    private static readonly Dictionary<string, string> Renamed = new()
    {
        ["fabs"] = "abs",
        ["multiply_log"] = "lmultiply",
        ["binomial_coefficient_log"] = "lchoose",
        ["cov_exp_quad"] = "gp_exp_quad_cov",
        ["get_lp"] = "target",
    };

    private static readonly (string Old, string New)[] RenamedSuffixes =
    [
        ("_ccdf_log", "_lccdf"),
        ("_cdf_log", "_lcdf"),
        ("_log", "_lpdf"),
        ("_log", "_lpmf"),
    ];

    // What R, BUGS and PyMC call distributions. Their arguments may differ, so these are only ever suggested.
    private static readonly Dictionary<string, string> Elsewhere = new(StringComparer.OrdinalIgnoreCase)
    {
        ["dnorm"] = "normal",
        ["gaussian"] = "normal",
        ["dlnorm"] = "lognormal",
        ["dt"] = "student_t",
        ["student"] = "student_t",
        ["laplace"] = "double_exponential",
        ["dunif"] = "uniform",
        ["dexp"] = "exponential",
        ["exp"] = "exponential",
        ["dbern"] = "bernoulli",
        ["dbin"] = "binomial",
        ["dbinom"] = "binomial",
        ["dpois"] = "poisson",
        ["negative_binomial"] = "neg_binomial_2",
        ["negbinomial"] = "neg_binomial_2",
        ["dcat"] = "categorical",
        ["dmnorm"] = "multi_normal",
        ["mvnormal"] = "multi_normal",
    };

    // A * stands for any start or end.
    private static readonly (string Feature, string Names)[] Unsupported =
    [
        ("DAE solvers", "dae dae_tol"),
        ("complex numbers", "to_complex get_real get_imag conj arg polar proj norm fft fft2 inv_fft* complex_*"),
        ("complex numbers", "eigenvalues eigenvectors eigendecompose"),
        (Laplace, "laplace_marginal* laplace_latent* generate_laplace_options"),
    ];

    public static IEnumerable<string> ModernForms(string name)
    {
        if (Renamed.TryGetValue(name, out string? modern))
            return [modern];
        return RenamedSuffixes
            .Where(suffix => name.HasSuffix(suffix.Old))
            .Select(suffix => name[..^suffix.Old.Length] + suffix.New);
    }

    public static string? FamilyElsewhere(string name) => Elsewhere.GetValueOrDefault(name);

    /// <summary>The family that a name such as half_normal or HalfCauchy is the positive half of.</summary>
    public static string? WholeOfHalf(string name) =>
        name.StartsWith("half", StringComparison.OrdinalIgnoreCase)
            ? name["half".Length..].TrimStart('_').ToLowerInvariant()
            : null;

    public static bool IsOfLaplace(string name) =>
        UnsupportedFeature(name)?.StartsWith(Laplace, StringComparison.Ordinal) == true;

    /// <summary>The feature that a missing function belongs to, as the subject of "not supported".</summary>
    public static string? UnsupportedFeature(string name)
    {
        bool Matches(string pattern) => FileSystemName.MatchesSimpleExpression(pattern, name, ignoreCase: false);

        foreach ((string feature, string names) in Unsupported)
        {
            if (names.Split(' ').Any(Matches))
                return $"{feature} ('{name}') are";
        }

        return null;
    }
}
