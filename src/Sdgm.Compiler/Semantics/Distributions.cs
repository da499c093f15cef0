namespace Sdgm.Compiler.Semantics;

/// <summary>What the suffix of a function's name means.</summary>
internal static class Distributions
{
    public static bool IsDensity(string name) => name.HasSuffix("_lpdf") || name.HasSuffix("_lpmf");

    public static bool TakesBar(string name) =>
        IsDensity(name) || name.HasSuffix("_lcdf") || name.HasSuffix("_lccdf") || name.HasSuffix("_cdf");

    /// <summary>Constants are always kept, so the unnormalised forms are the normalised ones.</summary>
    public static string Normalised(string name) =>
        name.HasSuffix("_lupdf") || name.HasSuffix("_lupmf") ? name.Remove(name.Length - 4, 1) : name;

    public static bool HasSuffix(this string name, string suffix) => name.EndsWith(suffix, StringComparison.Ordinal);
}
