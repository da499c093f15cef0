using Sdgm.Output.Documents;
using Sdgm.Output.Folders;
using Sdgm.Output.Tables;
using Sdgm.Results.Fits;
using Sdgm.Results.Statistics;
using Sdgm.Results.Verdicts;

namespace SdgmLang;

/// <summary>How far a result can be trusted.</summary>
public enum Verdict
{
    /// <summary>Use it as it is.</summary>
    Good,

    /// <summary>Some of it is somewhat off, or could not be confirmed.</summary>
    Approximate,

    /// <summary>Do not rely on it.</summary>
    Poor,
}

/// <summary>The marginal posterior of one element, on its declared scale.</summary>
public sealed class VariableSummary
{
    private readonly Summary row;

    internal VariableSummary(StoredSummary stored)
    {
        Name = stored.Name;
        Label = stored.Label;
        row = stored.Summary;
    }

    /// <summary>Its name, such as <c>b[3,2]</c>.</summary>
    public string Name { get; }

    /// <summary>Its indexes in the data's own words, or empty.</summary>
    public string Label { get; }

    /// <summary>The mean.</summary>
    public double Mean => row.Mean;

    /// <summary>The standard deviation.</summary>
    public double Sd => row.Sd;

    /// <summary>The third standardised moment.</summary>
    public double Skewness => row.Skewness;

    /// <summary>The 5% quantile.</summary>
    public double Q5 => row.Q5;

    /// <summary>The median.</summary>
    public double Q50 => row.Q50;

    /// <summary>The 95% quantile.</summary>
    public double Q95 => row.Q95;

    /// <summary>The bulk effective sample size, for a sample.</summary>
    public double? EssBulk => row.Mixing?.BulkEss;

    /// <summary>The tail effective sample size, for a sample.</summary>
    public double? EssTail => row.Mixing?.TailEss;

    /// <summary>The rank-normalised split R-hat, for a sample.</summary>
    public double? Rhat => row.Mixing?.Rhat;
}

/// <summary>The result of a fit or a sample.</summary>
public sealed class FitResult
{
    private readonly FitDocument document;
    private readonly bool wasInterrupted;

    internal FitResult(FitDocument document, bool wasInterrupted)
    {
        this.document = document;
        this.wasInterrupted = wasInterrupted;
    }

    /// <summary>
    /// The names of all the files that <see cref="Save"/> may write, replace or remove, but for a formula's model.
    /// </summary>
    public static IReadOnlyList<string> FileNames => OutputFolder.ResultFiles;

    /// <summary>How far it can be trusted.</summary>
    public Verdict Verdict =>
        document.Worded.Grade switch
        {
            Grade.Good => Verdict.Good,
            Grade.Approximate => Verdict.Approximate,
            _ => Verdict.Poor,
        };

    /// <summary>The reason for the verdict, and what to do next, in one sentence.</summary>
    public string VerdictText => document.Worded.Sentence;

    /// <summary>Everything that was found amiss.</summary>
    public IReadOnlyList<string> Warnings => document.Worded.Warnings;

    /// <summary>Whether the optimiser stopped by itself or, for a sample, whether the chains can be used.</summary>
    public bool Converged => Posterior.Converged;

    /// <summary>Whether the draws come from MCMC, and not from the approximation.</summary>
    public bool IsExact => Posterior.IsExact;

    /// <summary>The evidence lower bound of the fit.</summary>
    public double Elbo => Posterior.Weights.Elbo;

    /// <summary>The log evidence by importance sampling. It is rough if <see cref="Khat"/> is above 0.7.</summary>
    public double LogEvidence => Posterior.Weights.LogEvidence;

    /// <summary>The Pareto shape of the fit's importance weights.</summary>
    public double Khat => Posterior.Weights.Khat;

    /// <summary>Each element of the parameters, transformed parameters and generated quantities.</summary>
    public IReadOnlyList<VariableSummary> Summaries =>
        field ??= [
            .. document.Catalogue.Variables.SelectMany(document.SummariesOf).Select(row => new VariableSummary(row)),
        ];

    internal Posterior Posterior => document.Posterior;

    private Dictionary<string, int> Positions =>
        field ??= Summaries.Index().ToDictionary(row => row.Item.Name, row => row.Index);

    /// <summary>The summary of one element, named as in <c>b[3,2]</c>.</summary>
    public VariableSummary this[string name] => Summaries[Positions[name]];

    /// <summary>
    /// The draws of one element. In a sample, draw i is from chain i mod 8. A very large variable keeps only some.
    /// </summary>
    public double[] Draws(string name) => Posterior.Draws[Positions[name]];

    /// <summary>Writes the output folder, whole or not at all.</summary>
    public void Save(string folder, bool withDraws = true) =>
        new OutputFolder(folder).Save(document, withDraws, keepsEarlier: wasInterrupted);

    /// <summary>The table that <c>sdgmc</c> prints: globals first, locals abridged, and then the diagnostics.</summary>
    public override string ToString()
    {
        var table = new SummaryTable(document, isForReport: false);
        return $"{table.ToText()}\n{SummaryTable.Diagnostics(Posterior)}";
    }
}
