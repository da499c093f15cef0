using System.IO.Enumeration;

namespace Sdgm.Compiler.Semantics;

/// <summary>Functions that Stan has renamed, and those it has that this language does not.</summary>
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
