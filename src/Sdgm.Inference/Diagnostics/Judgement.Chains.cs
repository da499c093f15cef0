using Sdgm.Runtime;

namespace Sdgm.Inference;

// The verdict on exact draws. The limits of R-hat and of effective draws are those that Stan advises.
internal sealed partial class Judgement
{
    public const int FewestEffectiveDraws = 400;
    private const double GoodRhat = 1.01;
    private const double PoorRhat = 1.05;

    // The largest of many R-hats passes its limit by chance, by up to this over the effective draws.
    private const double RhatNoise = 20;

    // Standard errors: of the log of an ESS, times its root, and of an R-hat, times the ESS.
    private const double EssNoise = 3.5;
    private const double RhatError = 4;

    /// <summary>The fewest effective draws of any output that <see cref="OfChains"/> judged.</summary>
    public double LeastEss { get; private set; } = Lanes.Count;

    public void OfChains(DrawTable table, Summary[] summaries, int divergences)
    {
        int draws = table.Count;
        praise = "The chains agree and none diverged, so the draws can be used as exact.";
        if (draws < table.Capacity)
            Fault(Grade.Poor, $"Sampling was interrupted after {draws} draws", RunAgain);
        if (divergences > 0)
            Fault(
                PoorIf(divergences > HighDivergentShare * draws),
                $"{divergences} of {draws} draws followed a divergent trajectory, "
                    + "so a narrow part of the posterior may be missed",
                "declare any bound that the density has, or try firmer priors on the scales"
            );

        List<MixingOfOutput> judged = MixingOfParameters(table, summaries);
        if (judged.Count > 0)
            OfMixing(judged);
        else if (model.Dimension > 0)
            Fault(Grade.Poor, "There are too few distinct draws to judge the chains", "raise --draws");
    }

    /// <summary>
    /// The worst of many estimates from few draws is mostly chance, so each loses what that would add. Its effective
    /// draws then count those that were not kept, as the moments do.
    /// </summary>
    private static Mixing OfThinned(Mixing kept, int peers, double stride)
    {
        double errorsOfChance = Math.Max(0, Math.Sqrt(2 * Math.Log(peers)) - 2);
        double ess = kept.SmallerEss * Math.Exp(errorsOfChance * EssNoise / Math.Sqrt(kept.SmallerEss));
        ess *= Math.Sqrt(stride);
        return kept with
        {
            Rhat = kept.Rhat - errorsOfChance * RhatError / kept.SmallerEss,
            BulkEss = ess,
            TailEss = ess,
        };
    }

    private List<MixingOfOutput> MixingOfParameters(DrawTable table, Summary[] summaries)
    {
        List<MixingOfOutput> found = [];
        foreach (VariableLayout variable in model.Outputs.Where(each => each.Kind <= VariableKind.TransformedParameter))
        {
            for (int output = variable.Offset; output < variable.Offset + variable.Length; output++)
            {
                if (summaries[output].Mixing is not { Rhat: > 0 } mixing || summaries[output].IsConstant)
                    continue;
                double stride = table.Count / (double)table.Kept(output);
                found.Add(new(output, stride > 1 ? OfThinned(mixing, variable.Length, stride) : mixing));
            }
        }

        return found;
    }

    private void OfMixing(List<MixingOfOutput> judged)
    {
        double ess = Loops.Min(judged.Count, i => judged[i].Mixing.SmallerEss);
        LeastEss = ess;
        double allowedRhat = Math.Min(PoorRhat, GoodRhat + RhatNoise / ess);
        if (Worst(judged, mixing => mixing.Rhat - allowedRhat) is { } disputed)
            Fault(
                PoorIf(judged.Exists(each => each.Mixing.Rhat > PoorRhat)),
                $"The chains disagree on {Output(disputed.Output)} (R-hat is {Fixed(disputed.Mixing.Rhat, 3)})",
                "run 'sdgmc sample' with more --draws and, if they still disagree, look for separate modes"
            );

        if (Worst(judged, mixing => FewestEffectiveDraws - mixing.SmallerEss) is { } slowest)
            Fault(
                Grade.Approximate,
                $"{Output(slowest.Output)} has only {Fixed(slowest.Mixing.SmallerEss, 0)} effective draws",
                "run 'sdgmc sample' with more --draws"
            );
    }

    /// <summary>The output that is furthest past a limit, a parameter if any is. Null if none is past it.</summary>
    private MixingOfOutput? Worst(List<MixingOfOutput> judged, Func<Mixing, double> excess)
    {
        int parameters = ParameterOutputs;
        List<MixingOfOutput> past = judged.FindAll(each => excess(each.Mixing) > 0);
        List<MixingOfOutput> named = past.FindAll(each => each.Output < parameters);
        return (named.Count > 0 ? named : past).MaxBy(each => excess(each.Mixing));
    }

    private sealed record MixingOfOutput(int Output, Mixing Mixing);
}
