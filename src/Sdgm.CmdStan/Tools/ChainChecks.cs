using Sdgm.CmdStan.Protocol;
using SdgmLang;

namespace Sdgm.CmdStan.Tools;

/// <summary>Stands in for the tool diagnose. A check that passes says so in words that scripts look for.</summary>
internal static class ChainChecks
{
    // The limits that Stan advises.
    private const double MaxRhat = 1.01;
    private const int MinEssPerChain = 100;
    private const double MinEbfmi = 0.3;

    public static void Run(string[] words, Client client)
    {
        var chains = new Chains([.. words.Where(word => !word.StartsWith('-'))]);
        List<VariableSummary> variables = [.. chains.Fit.Summaries.Where(row => !CsvText.IsOfMethod(row.Name))];
        Finding?[] checks =
        [
            TreeDepth(chains),
            Divergences(chains),
            Energy(chains),
            EffectiveSize(variables, chains.Files.Length),
            Rhat(variables),
        ];
        Finding[] findings = [.. checks.OfType<Finding>(), .. chains.Complaints.Select(Finding.Problem)];
        foreach (Finding finding in findings)
            client.Output.WriteLine($"{finding.Text}\n");

        bool hasProblem = findings.Any(finding => finding.IsProblem);
        client.Output.WriteLine(hasProblem ? "Processing complete." : "Processing complete, no problems detected.");
    }

    private static Finding? TreeDepth(Chains chains)
    {
        if (!chains.Fit.Columns.Contains("treedepth__") || chains.Files[0].Number("max_depth") is not { } limit)
            return null;

        int count = chains.Fit.Draws("treedepth__").Count(depth => depth >= limit);
        return count == 0
            ? new("Treedepth satisfactory for all transitions.")
            : Finding.Problem($"{count} of {chains.Fit.DrawCount} transitions hit the treedepth limit of {limit}.");
    }

    private static Finding? Divergences(Chains chains)
    {
        if (!chains.Fit.Columns.Contains("divergent__"))
            return null;

        double count = chains.Fit.Draws("divergent__").Sum();
        return count == 0
            ? new("No divergent transitions found.")
            : Finding.Problem($"{count} of {chains.Fit.DrawCount} transitions ended with a divergence.");
    }

    /// <summary>E-BFMI: the mean square change of the energy in a transition, over its variance.</summary>
    private static Finding? Energy(Chains chains)
    {
        static double Ebfmi(double[] energies)
        {
            double mean = energies.Average();
            double changes = energies.Zip(energies.Skip(1), (before, after) => Math.Pow(after - before, 2)).Sum();
            return changes / energies.Sum(energy => Math.Pow(energy - mean, 2));
        }

        if (!chains.Fit.Columns.Contains("energy__"))
            return null;

        double lowest = chains.Of("energy__").Min(Ebfmi);
        if (double.IsNaN(lowest))
            return null;
        return lowest >= MinEbfmi
            ? new("E-BFMI satisfactory.")
            : Finding.Problem($"A chain has an E-BFMI of {lowest:F2}, below {MinEbfmi}, and may miss the tails.");
    }

    private static Finding EffectiveSize(List<VariableSummary> variables, int chains)
    {
        int needed = MinEssPerChain * chains;
        if (variables.FindAll(row => row.EssBulk < needed || row.EssTail < needed) is [_, ..] slow)
            return Finding.Problem($"There are too few effective draws of: {Names(slow)}");
        return variables.Exists(row => row.EssBulk > 0)
            ? new("Effective sample size satisfactory for all parameters.")
            : Finding.Problem("There are too few distinct draws to judge the chains.");
    }

    private static Finding? Rhat(List<VariableSummary> variables)
    {
        if (variables.FindAll(row => row.Rhat > MaxRhat) is [_, ..] disputed)
            return Finding.Problem($"R-hat is above {MaxRhat} for: {Names(disputed)}");
        return variables.Exists(row => row.Rhat > 0) ? new("R-hat values satisfactory for all parameters.") : null;
    }

    private static string Names(List<VariableSummary> rows) => string.Join(", ", rows.Select(row => row.Name));

    private sealed record Finding(string Text, bool IsProblem = false)
    {
        public static Finding Problem(string text) => new(text, IsProblem: true);
    }
}
