namespace Sdgm.Compiler.Semantics;

/// <summary>What the suffix of a function's name means.</summary>
internal static class Distributions
{
    public static bool IsDensity(string name) => name.HasSuffix("_lpdf") || name.HasSuffix("_lpmf");

    public static bool TakesBar(string name) =>
        IsDensity(name) || name.HasSuffix("_lcdf") || name.HasSuffix("_lccdf") || name.HasSuffix("_cdf");

    /// <summary>The name without its suffix.</summary>
    public static string FamilyOf(string name) => name[..name.LastIndexOf('_')];

    /// <summary>The name of the log of a distribution function, or null for any other function.</summary>
    public static string? LogOfCdf(string name) => name.HasSuffix("_cdf") ? $"{FamilyOf(name)}_lcdf" : null;

    /// <summary>Constants are always kept, so the unnormalised forms are the normalised ones.</summary>
    public static string Normalised(string name)
    {
        if (name.HasSuffix("_lupdf"))
            return $"{FamilyOf(name)}_lpdf";
        return name.HasSuffix("_lupmf") ? $"{FamilyOf(name)}_lpmf" : name;
    }

    public static bool HasSuffix(this string name, string suffix) => name.EndsWith(suffix, StringComparison.Ordinal);
}
