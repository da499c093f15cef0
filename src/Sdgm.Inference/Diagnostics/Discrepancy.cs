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
    public double Size => Math.Abs(Error);

    /// <summary>The size, less what chance alone adds to the largest of that many. The first two standard errors stay.</summary>
    public double Excess => Size - Noise * Math.Max(0, Math.Sqrt(2 * Math.Log(Peers)) - 2);

    /// <summary>Whether it is more than noise. Among many, the largest tends to be one whose noise was underrated.</summary>
    public bool StandsOut => Excess > (Peers > 100 ? 3.5 : 2.5) * Noise;

    /// <summary>The table holds draws of <paramref name="chains"/> chains, in turn.</summary>
    public static List<Discrepancy> Between(Summary[] fitted, DrawTable table, int chains, int threads)
    {
        Summary[] exact = Summary.Of(table, areChains: false, threads);
        var found = new Discrepancy?[table.Outputs];
        table.InStretches(threads, (from, to) =>
        {
            double[] room = new double[table.Count];
            for (int output = from; output < to; output++)
            {
                // Quantiles of whole numbers jump, and say little.
                (Summary fit, Summary truth, VariableLayout variable) = (
                    fitted[output],
                    exact[output],
                    table.VariableOf(output)
                );
                if (
                    variable.Kind == VariableKind.GeneratedInteger
                    || !(truth.Width > 1e-12 * Math.Abs(truth.Q50))
                    || !double.IsFinite(truth.Width)
                )
                    continue;

                // A normal's 90% interval is 3.29 sds wide, and the error of its median is 1.25 sds over the root of the draws.
                double shift = (fit.Q50 - truth.Q50) / (truth.Width / 3.29),
                    width = Math.Log(fit.Width / truth.Width);
                double noise = 1.25 / Math.Sqrt(EffectiveDraws(table.Column(output, room), chains, truth));
                bool isWidth = !(Math.Abs(shift) > Math.Abs(width));
                found[output] = new(
                    output,
                    double.IsNaN(width) ? double.PositiveInfinity
                        : isWidth ? width
                        : shift,
                    isWidth,
                    noise,
                    variable.Length
                );
            }
        });
        return [.. found.OfType<Discrepancy>()];
    }

    // From the autocorrelation of successive draws, clamped to the 90% interval so that a heavy tail does not swamp it.
    private static double EffectiveDraws(Span<double> draws, int chains, Summary summary)
    {
        foreach (ref double draw in draws)
            draw -= summary.Q50;
        Dense.Clamp(draws, summary.Q5 - summary.Q50, summary.Q95 - summary.Q50);
        double sum = 0,
            squares = 0,
            jumps = 0;
        for (int i = chains; i < draws.Length; i++)
        {
            double now = draws[i],
                jump = now - draws[i - chains];
            (sum, squares, jumps) = (sum + now, squares + now * now, jumps + jump * jump);
        }

        double mobility = Math.Min(1, jumps / (2 * (squares - sum * sum / (draws.Length - chains))));
        return Math.Max(chains, draws.Length * mobility / (2 - mobility));
    }
}
