using Sdgm.Runtime;

namespace Sdgm.Inference;

// The verdict on an approximation.
internal sealed partial class Judgement
{
    private const string TrySampling = "run 'sdgmc sample' for exact draws";

    // Of the fit, where the model has no density. Less than the first moves no quantile that is reported.
    private const double NotableUnusableShare = 0.01;
    private const double PoorUnusableShare = 0.5;

    // With more parameters the weights are wild however good each marginal is, so k-hat only qualifies the evidence.
    private const int LargestModelForKhat = 10;

    // Log weights that vary less than this are nearly equal, whatever the shape of their tail.
    private const double NotableWeightSpread = 0.5;

    // Past this log ratio of widths, a percentage says little.
    private const double FarOffWidth = 1.5;

    public void OfWeights(ImportanceWeights weights, Optimisation optimisation, Rejection? rejection)
    {
        string cause = rejection is null ? "" : $" (last at {describe(rejection)})";
        if (weights.UnusableShare > NotableUnusableShare)
        {
            Fault(
                PoorIf(weights.UnusableShare > PoorUnusableShare),
                $"{Percent(weights.UnusableShare)} of the approximation lies where the model has no density{cause}, "
                    + "and those draws were left out",
                $"declare the parameters' bounds, or {TrySampling}"
            );
        }
        else if (optimisation.UnusableDraws > 0)
        {
            long draws = (long)optimisation.Iterations * Lanes.Count;
            Note(
                $"{optimisation.UnusableDraws} of {draws} draws had no finite density or gradient during the fit, "
                    + $"and were left out{cause}."
            );
        }

        bool isKhatTelling = model.Dimension <= LargestModelForKhat && weights.LogWeightSpread > NotableWeightSpread;
        if (isKhatTelling && !weights.AreReliable)
            Fault(
                Grade.Approximate,
                $"The posterior has heavier tails than the fit (Pareto k-hat is {Fixed(weights.Khat, 2)})",
                TrySampling
            );
    }

    public void OfCheck(SamplerCheck? check)
    {
        if (check is null)
        {
            Fault(Grade.Poor, "The fit could not be checked against exact MCMC", TrySampling);
            return;
        }

        const string Run = "A short run of exact MCMC";
        praise = $"{Run} agrees with every median and 90% interval of the fit, so use it as it is.";
        if (check.Worst is { Excess: > SamplerCheck.GoodError } worst && (check.IsPrecise || worst.StandsOut))
            Fault(PoorIf(worst.Excess > SamplerCheck.PoorError), $"{Run} finds the {Describe(worst)}", TrySampling);
        else if (!check.IsPrecise)
            Fault(Grade.Approximate, $"{Run} found no clear error, but was too short to rule one out", TrySampling);

        if (check.DivergentShare > HighDivergentShare)
            Fault(
                Grade.Approximate,
                "The posterior has a narrow region that the fit may miss: "
                    + $"{Percent(check.DivergentShare)} of exact MCMC's trajectories diverged",
                TrySampling
            );
    }

    private string Describe(Discrepancy discrepancy)
    {
        string name = Output(discrepancy.Output);
        bool fallsShort = discrepancy.Error < 0;
        if (!discrepancy.IsWidth)
            return $"median of {name} about {Fixed(discrepancy.Size, 1)} sd too {(fallsShort ? "low" : "high")}";

        double relativeError = Math.Abs(Math.Exp(discrepancy.Error) - 1);
        string amount = discrepancy.Size > FarOffWidth ? "far" : $"about {Percent(relativeError)}";
        return $"90% interval of {name} {amount} too {(fallsShort ? "narrow" : "wide")}";
    }
}
