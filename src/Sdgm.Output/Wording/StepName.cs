using Sdgm.Results.Fits;

namespace Sdgm.Output.Wording;

/// <summary>How a step is named.</summary>
/// <param name="Key">In the list of steps of fit.json.</param>
/// <param name="Stage">The key among the seconds of fit.json that it counts towards.</param>
/// <param name="Description">For the report.</param>
internal sealed record StepName(string Key, string Stage, string Description)
{
    public static StepName Of(StepKind kind) =>
        kind switch
        {
            StepKind.ReadData => new("read_data", "data", "Read and check the data"),
            StepKind.FindStructure => new("find_structure", "structure", "Find which parameters are linked"),
            StepKind.Start => new("start", "start", "Find a Gaussian from several starting points"),
            StepKind.SearchModes => new("search_modes", "start", "Look for other modes"),
            StepKind.CrossValley => new("cross_valley", "start", "See whether chains can pass between two modes"),
            StepKind.Optimise => new("optimise", "optimise", "Fit the approximation"),
            StepKind.ChooseLatents => new("choose_latents", "start", "Choose the effects to standardise"),
            StepKind.LaplaceStart => new("laplace_start", "start", "Find a Gaussian with those effects standardised"),
            StepKind.LaplaceOptimise => new("laplace_optimise", "optimise", "Fit with those effects standardised"),
            StepKind.Recentre => new("recentre", "verdict", "Move the globals to where exact chains find them"),
            StepKind.Weigh => new("weigh", "elbo", "Measure the ELBO and the importance weights"),
            StepKind.Draw => new("draw", "draws", "Draw from the approximation"),
            StepKind.Summarise => new("summarise", "summaries", "Summarise the draws"),
            StepKind.Check => new("check", "verdict", "Compare the approximation with exact chains"),
            StepKind.WarmUp => new("warm_up", "warm_up", "Tune the exact chains"),
            StepKind.Sample => new("sample", "sampling", "Draw from the exact chains"),
            StepKind.Scout => new("scout", "verdict", "See whether chains with no map reach further"),
            StepKind.Write => new("write", "write", "Write the files"),
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };

    /// <summary>For the report, with the width of any search for modes.</summary>
    public static string Describe(Step step)
    {
        string description = Of(step.Kind).Description;
        if (step.Search is not { } search)
            return description;
        string ofBlocks = search.StartsOfEachBlock > 0 ? $", {search.StartsOfEachBlock} more in each local block," : "";
        return $"{description}: {search.Starts} starts{ofBlocks} and {search.Relabellings} changes of sign or labels. "
            + "No search is complete";
    }

    /// <summary>The seconds of each stage, in the order in which they began.</summary>
    public static OrderedDictionary<string, double> SecondsByStage(IEnumerable<Step> steps)
    {
        OrderedDictionary<string, double> seconds = [];
        foreach (Step step in steps)
        {
            string stage = Of(step.Kind).Stage;
            seconds[stage] = seconds.GetValueOrDefault(stage) + step.Seconds;
        }

        return seconds;
    }
}
