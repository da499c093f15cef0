using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>
/// Moves a fit's globals to the means and spreads that exact chains find, with the locals following. The tiny errors of
/// very many locals add up to an error of the globals that no optimiser can remove.
/// </summary>
internal sealed class Recentring(Fitted fit)
{
    // In effective draws. A mean is then good to a twelfth of an sd.
    private const double EnoughDraws = 150;

    // In standard errors. An error that is less, or less than the largest of that many by chance, is left alone.
    private const double LeastClearError = 1.5;

    private readonly MapParameters map = fit.First.Map;
    private readonly int globals = fit.First.Map.Pattern.Globals;

    // Of the globals' noise, which is standard if the fit is right, and of its change from one draw to the next.
    private readonly RunningMoments noise = new(fit.First.Map.Pattern.Globals);
    private readonly RunningMoments jumps = new(fit.First.Map.Pattern.Globals);
    private readonly List<LaneArray> latest = [];
    private int draws;

    public bool HasEnoughDraws => Loops.Where(globals, global => EffectiveDraws(global) < EnoughDraws) is [];

    public void Add(List<HamiltonianChains> groups)
    {
        for (int group = 0; group < groups.Count; group++)
        {
            ReadOnlySpan<Lanes> now = groups[group].Position.Span[^globals..];
            noise.Add(now, true);
            draws += Lanes.Count;
            if (group == latest.Count)
                latest.Add(new(globals));
            else
                AddJump(latest[group].Span, now);
            now.CopyTo(latest[group].Span);
        }
    }

    /// <summary>False if the chains found nothing to change.</summary>
    public bool Apply()
    {
        double[] shifts = Loops.Numbers(globals, global =>
            Shrunk(noise.Mean(global), noise.Spread(global) / Math.Sqrt(EffectiveDraws(global)))
        );
        double[] logGrowths = Loops.Numbers(globals, global =>
            Shrunk(Math.Log(noise.Spread(global)), 1 / Math.Sqrt(2 * EffectiveDraws(global)))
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

    private void AddJump(Span<Lanes> earlier, ReadOnlySpan<Lanes> now)
    {
        for (int global = 0; global < globals; global++)
            earlier[global] = now[global] - earlier[global];
        jumps.Add(earlier, true);
    }

    private double EffectiveDraws(int global)
    {
        double decorrelation = double.MinNumber(1, Math.Pow(jumps.Spread(global) / noise.Spread(global), 2) / 2);
        return draws * decorrelation / (2 - decorrelation);
    }

    private double Shrunk(double error, double standardError)
    {
        double chance = standardError * Math.Max(LeastClearError, Math.Sqrt(2 * Math.Log(globals)));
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
