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

    /// <summary>The fewest effective draws of any output that <see cref="OfChains"/> judged.</summary>
    public double LeastEss { get; private set; } = Lanes.Count;

    public void OfChains(Summary[] summaries, int draws, int divergences, bool wasInterrupted)
    {
        praise = "The chains agree and none diverged, so the draws can be used as exact.";
        if (wasInterrupted)
            Fault(Grade.Poor, $"Sampling was interrupted after {draws} draws", RunAgain);
        if (divergences > 0)
            Fault(
                PoorIf(divergences > HighDivergentShare * draws),
                $"{divergences} of {draws} draws followed a divergent trajectory, "
                    + "so a narrow part of the posterior may be missed",
                "declare any bound that the density has, or try firmer priors on the scales"
            );

        List<MixingOfOutput> judged = MixingOfParameters(summaries);
        if (judged.Count > 0)
            OfMixing(judged);
        else if (model.Dimension > 0)
            Fault(Grade.Poor, "There are too few distinct draws to judge the chains", "raise --draws");
    }

    private List<MixingOfOutput> MixingOfParameters(Summary[] summaries)
    {
        List<MixingOfOutput> found = [];
        foreach (VariableLayout variable in model.Outputs.Where(each => each.Kind <= VariableKind.TransformedParameter))
        {
            for (int output = variable.Offset; output < variable.Offset + variable.Length; output++)
            {
                if (summaries[output].Mixing is { Rhat: > 0 } mixing && !summaries[output].IsConstant)
                    found.Add(new(output, mixing));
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
