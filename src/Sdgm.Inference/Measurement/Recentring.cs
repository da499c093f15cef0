using Sdgm.Inference.Mcmc;
using Sdgm.Inference.Transports;
using Sdgm.Inference.Variational;
using Sdgm.Results.Statistics;
using Sdgm.Runtime;

namespace Sdgm.Inference.Measurement;

/// <summary>
/// Moves a fit's globals to the means and sds that exact chains find, with the locals following. The tiny errors of
/// very many locals add up to an error of the globals that no optimiser can remove.
/// </summary>
internal sealed class Recentring(Fitted fit)
{
    // In effective draws. A mean is then good to a twelfth of an sd.
    private const double EnoughDraws = 150;

    // In standard errors. An error that is less, or less than the largest of that many by chance, is left alone.
    private const double MinClearError = 1.5;

    private readonly MapParameters map = fit.First.Map;
    private readonly int globals = fit.First.Map.Pattern.Globals;

    // Of the globals' noise, which is standard if the fit is right.
    private readonly MixingTally noise = new(fit.First.Map.Pattern.Globals);

    public bool HasEnoughDraws => Loops.Where(globals, global => noise.EffectiveDraws(global) < EnoughDraws) is [];

    public void Add(List<ChainGroup> groups)
    {
        for (int group = 0; group < groups.Count; group++)
            noise.Add(group, groups[group].Position.Span[^globals..]);
    }

    /// <summary>False if the chains found nothing to change.</summary>
    public bool Apply()
    {
        RunningMoments moments = noise.Moments;
        double[] shifts = Loops.Numbers(globals, global =>
            Shrunk(moments.Mean(global), moments.Sd(global) / Math.Sqrt(noise.EffectiveDraws(global)))
        );
        double[] logGrowths = Loops.Numbers(globals, global =>
            Shrunk(Math.Log(moments.Sd(global)), 1 / Math.Sqrt(2 * noise.EffectiveDraws(global)))
        );
        if (Array.TrueForAll([.. shifts, .. logGrowths], change => change == 0))
            return false;

        Shift(shifts);
        Widen(Array.ConvertAll(logGrowths, Math.Exp));
        return true;
    }

    /// <summary>The columns of a matrix go with the last globals.</summary>
    private static void ScaleColumns(Span<double> matrix, int width, double[] growths)
    {
        for (int i = 0; i < matrix.Length; i++)
            matrix[i] *= growths[growths.Length - width + i % width];
    }

    private double Shrunk(double error, double standardError)
    {
        double chance = standardError * Math.Max(MinClearError, Chance.LargestOf(globals));
        return double.IsFinite(error) && Math.Abs(error) > chance ? error - chance * chance / error : 0;
    }

    private void Shift(double[] shifts)
    {
        MapParameters change = map.Blank();
        shifts.CopyTo(change.Location[map.Pattern.Locals..]);
        new Whitening(map, change, fit.Approximations).Unwhiten();
        LaneAlgebra.Add(change.All.Span, map.All.Span);
    }

    /// <summary>Has the same effect as multiplying each global's noise.</summary>
    private void Widen(double[] growths)
    {
        for (int j = 0; j < map.Pattern.Dimension; j++)
            ScaleColumns(map.GlobalWeightsOf(j), map.Pattern.GlobalsAfter(j), growths);
        ScaleColumns(map.ScaleSlopes, map.Conditioning, growths);
        ScaleColumns(map.Leans, map.Conditioning, growths);
        ScaleColumns(map.WeightSlopes, map.Conditioning, growths);
        for (int global = 0; global < globals; global++)
        {
            int position = map.Pattern.Locals + global;
            map.LogScale[position] += Math.Log(growths[global]);
            foreach (ref double weight in map.GlobalWeightsOf(position))
                weight /= growths[global];
        }
    }
}
