using Sdgm.Data.Binding;
using Sdgm.Formulas.Programs;
using Sdgm.Output.Wording;
using Sdgm.Results.Fits;
using Sdgm.Results.Statistics;

namespace Sdgm.Output.Documents;

/// <summary>A result with all that its files say about it.</summary>
internal sealed record FitDocument(string ModelName, string Source, Posterior Posterior, OutputCatalogue Catalogue)
{
    public required WordedVerdict Worded { get; init; }

    public required Advice Advice { get; init; }

    /// <summary>The data as it was read, with its codes.</summary>
    public required DataSet Data { get; init; }

    /// <summary>For a run, the outputs at the mean of its unconstrained draws. Empty for a sample.</summary>
    public required double[] OutputsAtMean { get; init; }

    /// <summary>Those that the user gave.</summary>
    public required IReadOnlyList<Recipe> Matrices { get; init; }

    /// <summary>Whether the program has no file of its own, because it was written from a formula.</summary>
    public bool NeedsModelFile { get; init; }

    public string? Formula => Directives.FormulaOf(Source);

    public string Method => Posterior.Sampling is null ? "variational" : "sample";

    public string Verdict => Worded.Grade.ToString().ToLowerInvariant();

    /// <summary>A copy with one more warning.</summary>
    public FitDocument Noting(string warning) =>
        this with
        {
            Worded = Worded with { Warnings = [.. Worded.Warnings, warning] },
        };

    public Summary SummaryOf(VariableLayout variable, int position) => Posterior.Summaries[variable.Offset + position];

    public IEnumerable<StoredSummary> SummariesOf(VariableLayout variable)
    {
        for (int position = 0; position < variable.Length; position++)
            yield return new(
                variable.ElementName(position),
                Catalogue.Labels.Of(variable, position),
                SummaryOf(variable, position)
            );
    }
}
