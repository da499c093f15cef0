namespace Sdgm.Results.Statistics;

/// <summary>
/// The effective draws of chains that are too short for an autocorrelation function. Successive draws show a fast
/// component precisely, and the differences between chains show a slow one, which they would hide.
/// </summary>
internal static class ShortChains
{
    // In standard errors. The chains' differences count only as far as they pass what chance would give.
    private const double MinErrorsOfChance = 2.5;

    /// <param name="draws">Draw i belongs to chain i mod the number of chains. They are used up.</param>
    /// <param name="summary">Theirs.</param>
    /// <param name="chains">How many there are.</param>
    /// <param name="peers">How many quantities are being judged.</param>
    public static double EffectiveDraws(Span<double> draws, Summary summary, int chains, int peers)
    {
        // Clamped to the 90% interval, so that a heavy tail cannot swamp the rest.
        foreach (ref double draw in draws)
            draw -= summary.Q50;
        if (summary.HasWidth)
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

        int counted = draws.Length - chains;
        double variance = (squares - sum * sum / counted) / counted;
        double bySuccessiveDraws = LagOne.EffectiveDraws(draws.Length, squaredJumps / (2 * counted * variance));
        double byChains = chains * variance / VarianceOfMeans(draws, chains) * AllowanceForChance(chains - 1, peers);
        return Math.Max(chains, double.MinNumber(bySuccessiveDraws, byChains));
    }

    private static double VarianceOfMeans(ReadOnlySpan<double> draws, int chains)
    {
        int length = draws.Length / chains;
        double sum = 0;
        double squares = 0;
        for (int chain = 0; chain < chains; chain++)
        {
            double own = 0;
            for (int time = 0; time < length; time++)
                own += draws[time * chains + chain];
            sum += own / length;
            squares += own / length * own / length;
        }

        return Math.Max(squares - sum * sum / chains, 0) / (chains - 1);
    }

    /// <summary>
    /// The most that an estimate of a variance is too large by, among so many (Wilson and Hilferty, 1931).
    /// </summary>
    private static double AllowanceForChance(int degreesOfFreedom, int peers)
    {
        double variance = 2.0 / (9 * degreesOfFreedom);
        double root = 1 - variance + Math.Max(MinErrorsOfChance, Chance.LargestOf(peers)) * Math.Sqrt(variance);
        return root * root * root;
    }
}
