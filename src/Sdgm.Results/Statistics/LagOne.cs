namespace Sdgm.Results.Statistics;

/// <summary>Mixing as successive draws show it. A decorrelation is one minus their autocorrelation.</summary>
internal static class LagOne
{
    /// <summary>What so many draws of an autoregression are worth. Negative correlation earns nothing extra.</summary>
    public static double EffectiveDraws(double draws, double decorrelation)
    {
        double capped = double.MinNumber(1, decorrelation);
        return draws * capped / (2 - capped);
    }
}
