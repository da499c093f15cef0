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

    /// <summary>The parameters come first among the outputs.</summary>
    private int ParameterOutputs =>
        model.Outputs.Where(each => each.Kind <= VariableKind.ConstrainedParameter).Sum(each => each.Length);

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
        BlamesFit |= isKhatTelling && !weights.AreReliable;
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
        praise = $"{Run} agrees with every mean, sd, median and 90% interval of the fit, so use it as it is.";
        List<Discrepancy> clear = check.Found.FindAll(each =>
            each.Excess > SamplerCheck.GoodError && (check.IsPrecise || each.StandsOut)
        );
        if (clear.Count > 0)
        {
            Grade grade = PoorIf(clear.Exists(each => each.Excess > SamplerCheck.PoorError));
            Fault(grade, $"{Run} finds the {Describe(MostTelling(clear, check.Found))}", TrySampling);
        }
        else if (!check.IsPrecise)
        {
            Fault(Grade.Approximate, $"{Run} found no clear error, but was too short to rule one out", TrySampling);
        }

        // Chains that mix slowly are themselves a sign of a poor map, unless the model is too costly to tell.
        BlamesFit |= clear.Count > 0 || check.DivergentShare > HighDivergentShare || check.MixesSlowly;
        if (check.DivergentShare > HighDivergentShare)
            Fault(
                Grade.Approximate,
                "The posterior has a narrow region that the fit may miss: "
                    + $"{Percent(check.DivergentShare)} of exact MCMC's trajectories diverged",
                TrySampling
            );
    }

    /// <summary>An error in anything else comes from the parameters, so one of those is named if it shows.</summary>
    private Discrepancy MostTelling(List<Discrepancy> clear, List<Discrepancy> all)
    {
        int parameters = ParameterOutputs;
        bool Shows(Discrepancy each) => each.Output < parameters && each.Excess > SamplerCheck.GoodError / 2;
        return all.Where(Shows).MaxBy(each => each.Excess) ?? clear.MaxBy(each => each.Excess)!;
    }

    private string Describe(Discrepancy discrepancy)
    {
        string name = Output(discrepancy.Output);
        if (discrepancy.IsPooled)
            name = $"a typical element of {name.Split('[')[0]}";
        bool fallsShort = discrepancy.Error < 0;
        string shift = $"about {Fixed(discrepancy.Size, 1)} sd too {(fallsShort ? "low" : "high")}";
        double relativeError = Math.Abs(Math.Exp(discrepancy.Error) - 1);
        string amount = discrepancy.Size > FarOffWidth ? "far" : $"about {Percent(relativeError)}";
        return discrepancy.Statistic switch
        {
            Statistic.Median when discrepancy.IsPooled => $"median of {name} about {Fixed(discrepancy.Size, 1)} sd off",
            Statistic.Median => $"median of {name} {shift}",
            Statistic.Mean => $"mean of {name} {shift}",
            Statistic.Width => $"90% interval of {name} {amount} too {(fallsShort ? "narrow" : "wide")}",
            _ => $"sd of {name} {amount} too {(fallsShort ? "small" : "large")}",
        };
    }
}
