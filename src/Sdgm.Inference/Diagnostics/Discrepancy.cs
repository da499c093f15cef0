using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>How one output's marginal differs between the fit and the sampler.</summary>
/// <param name="Output">Which output.</param>
/// <param name="Error">A shift in posterior sds or, for a width, the log of the fit's over the sampler's.</param>
/// <param name="IsWidth">Whether the width is what differs most.</param>
/// <param name="Noise">The standard error.</param>
/// <param name="Peers">How many elements its variable has.</param>
internal sealed record Discrepancy(int Output, double Error, bool IsWidth, double Noise, int Peers)
{
    // For a normal: the width of its 90% interval in sds, and the standard error of a median over that of a mean.
    private const double SdsInInterval = 3.29;
    private const double NoiseOfMedian = 1.25;

    // An interval this much narrower than its centre is rounding about a constant.
    private const double LeastRelativeWidth = 1e-12;

    // In standard errors. Among many, the largest tends to be one whose noise was underrated.
    private const double ClearAmongFew = 2.5;
    private const double ClearAmongMany = 3.5;
    private const int ManyPeers = 100;

    public double Size => Math.Abs(Error);

    /// <summary>The size, less what chance adds to the largest of that many beyond two standard errors.</summary>
    public double Excess => Size - Noise * Math.Max(0, Math.Sqrt(2 * Math.Log(Peers)) - 2);

    /// <summary>Whether it is more than noise.</summary>
    public bool StandsOut => Excess > (Peers > ManyPeers ? ClearAmongMany : ClearAmongFew) * Noise;

    /// <summary>The table holds draws of <paramref name="chains"/> chains, in turn.</summary>
    public static List<Discrepancy> Between(Summary[] fitted, DrawTable table, int chains, int threads)
    {
        Summary[] exact = Summary.Of(table, areChains: false, threads);
        var found = new Discrepancy?[table.Outputs];
        table.InParts(threads, (from, to) =>
        {
            double[] room = new double[table.Count];
            for (int output = from; output < to; output++)
            {
                VariableLayout variable = table.VariableOf(output);
                if (!CanCompare(variable, exact[output]))
                    continue;

                double draws = EffectiveDraws(table.Column(output, room), chains, exact[output]);
                found[output] = Of(output, fitted[output], exact[output], draws, variable.Length);
            }
        });
        return [.. found.OfType<Discrepancy>()];
    }

    // Quantiles of whole numbers jump, and say little.
    private static bool CanCompare(VariableLayout variable, Summary exact) =>
        variable.Kind != VariableKind.GeneratedInteger
        && double.IsFinite(exact.Width)
        && exact.Width > LeastRelativeWidth * Math.Abs(exact.Q50);

    private static Discrepancy Of(int output, Summary fit, Summary exact, double effectiveDraws, int peers)
    {
        double shift = (fit.Q50 - exact.Q50) / (exact.Width / SdsInInterval);
        double logRatio = Math.Log(fit.Width / exact.Width);
        bool isWidth = !(Math.Abs(shift) > Math.Abs(logRatio));
        double error = isWidth ? logRatio : shift;
        double noise = NoiseOfMedian / Math.Sqrt(effectiveDraws);
        return new(output, double.IsNaN(logRatio) ? double.PositiveInfinity : error, isWidth, noise, peers);
    }

    // From the autocorrelation of successive draws, clamped to the 90% interval so that a heavy tail cannot swamp it.
    private static double EffectiveDraws(Span<double> draws, int chains, Summary summary)
    {
        foreach (ref double draw in draws)
            draw -= summary.Q50;
        Dense.Clamp(draws, summary.Q5 - summary.Q50, summary.Q95 - summary.Q50);

        double sum = 0;
        double squares = 0;
        double squaredJumps = 0;
        for (int i = chains; i < draws.Length; i++)
        {
            double jump = draws[i] - draws[i - chains];
            sum += draws[i];
            squares += draws[i] * draws[i];
            squaredJumps += jump * jump;
        }

        double squaresAboutMean = squares - sum * sum / (draws.Length - chains);
        double decorrelation = Math.Min(1, squaredJumps / (2 * squaresAboutMean));
        return Math.Max(chains, draws.Length * decorrelation / (2 - decorrelation));
    }
}
