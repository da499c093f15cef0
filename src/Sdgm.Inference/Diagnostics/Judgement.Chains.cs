using Sdgm.Runtime;

namespace Sdgm.Inference;

// The verdict on exact draws. The limits of R-hat and of effective draws are those that Stan advises.
internal sealed partial class Judgement
{
    private const int FewestEffectiveDraws = 400;
    private const double GoodRhat = 1.01;
    private const double PoorRhat = 1.05;

    // The largest of many R-hats passes its limit by chance, by up to this over the effective draws.
    private const double RhatNoise = 20;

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
                "try a non-centred form or firmer priors"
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
                if (summaries[output].Mixing is { Rhat: > 0 } mixing)
                    found.Add(new(output, mixing));
            }
        }

        return found;
    }

    private void OfMixing(List<MixingOfOutput> judged)
    {
        MixingOfOutput disputed = judged.MaxBy(each => each.Mixing.Rhat)!;
        MixingOfOutput slowest = judged.MinBy(each => each.Mixing.SmallerEss)!;
        double rhat = disputed.Mixing.Rhat;
        double ess = slowest.Mixing.SmallerEss;
        if (rhat > Math.Min(PoorRhat, GoodRhat + RhatNoise / ess))
            Fault(
                PoorIf(rhat > PoorRhat),
                $"The chains disagree on {Output(disputed.Output)} (R-hat is {Fixed(rhat, 3)})",
                "raise --draws, or reparameterise the model"
            );

        if (ess < FewestEffectiveDraws)
            Fault(
                Grade.Approximate,
                $"{Output(slowest.Output)} has only {Fixed(ess, 0)} effective draws",
                "raise --draws"
            );
    }

    private sealed record MixingOfOutput(int Output, Mixing Mixing);
}
