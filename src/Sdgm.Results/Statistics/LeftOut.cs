using Sdgm.Runtime;

namespace Sdgm.Results.Statistics;

/// <summary>
/// One observation's leave-one-out score by Pareto-smoothed importance sampling (Vehtari, Gelman and Gabry, 2017).
/// </summary>
/// <param name="Elpd">Its log predictive density, had it been left out.</param>
/// <param name="Penalty">How much higher that is with it left in.</param>
/// <param name="ParetoK">The shape of the weights' tail.</param>
internal sealed record LeftOut(double Elpd, double Penalty, double ParetoK)
{
    public static LeftOut Of(double[] logLikelihoods)
    {
        double[] raw = Ordering.Sorted(Array.ConvertAll(logLikelihoods, value => -value));
        double[] smoothed = [.. raw];
        double shape = ParetoTail.Smooth(smoothed);
        double elpd = LogSum(raw.Length, i => smoothed[i] - raw[i]) - LogSum(raw.Length, i => smoothed[i]);
        double inSample = LogSum(raw.Length, i => -raw[i]) - Math.Log(raw.Length);
        return new(elpd, inSample - elpd, shape);
    }

    private static double LogSum(int count, Func<int, double> log)
    {
        double largest = Loops.Max(count, log);
        return largest + Math.Log(Loops.Sum(count, i => Math.Exp(log(i) - largest)));
    }
}
