using Sdgm.Output.Documents;
using Sdgm.Results.Statistics;

namespace SdgmLang;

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
