using Sdgm.Output.Wording;
using Sdgm.Results.Draws;
using Sdgm.Results.Fits;
using Sdgm.Results.Statistics;
using Sdgm.Runtime;

namespace Sdgm.Output.Documents;

/// <summary>A result with all that its files say about it.</summary>
internal sealed record FitDocument(FitInputs Inputs, Posterior Posterior, OutputCatalogue Catalogue)
{
    public required WordedVerdict Worded { get; init; }

    public required Advice Advice { get; init; }

    /// <summary>The data that the generated quantities replicate.</summary>
    public required IReadOnlyList<ObservedData> Observed { get; init; }

    /// <summary>For a run, the outputs at the mean of its unconstrained draws. Empty for a sample.</summary>
    public required double[] OutputsAtMean { get; init; }

    /// <summary>Whether the program has no file of its own, because it was written from a formula.</summary>
    public bool NeedsModelFile { get; init; }

    /// <summary>The formula that the program was written from, if it was.</summary>
    public string? Formula { get; init; }

    public string ModelName => Inputs.ModelName;

    public string Source => Inputs.Program!;

    public string Method => Posterior.Sampling is null ? "variational" : "sample";

    public string Verdict => Worded.Grade.ToString().ToLowerInvariant();

    /// <summary>A copy with one more warning.</summary>
    public FitDocument Noting(string warning) =>
        this with
        {
            Worded = Worded with { Warnings = [.. Worded.Warnings, warning] },
        };

    /// <summary>The same as its folder gives when it is read back.</summary>
    public FitContents Contents() =>
        new("the fit", new(() => [.. Catalogue.Variables.SelectMany(SummariesOf)]), new(WholeDraws))
        {
            Inputs = Inputs,
            Outcome = new()
            {
                Grade = Worded.Grade,
                VerdictText = Worded.Sentence,
                Warnings = Worded.Warnings,
                Findings = Worded.Findings,
                Steps =
                [
                    .. Posterior.Steps.Select(step => new NamedStep(
                        StepName.Of(step.Kind).Key,
                        step.Seconds,
                        step.Work
                    )),
                ],
                IsExact = Posterior.IsExact,
                Converged = Posterior.Converged,
                Elbo = Posterior.Weights.Elbo,
                LogEvidence = Posterior.Weights.LogEvidence,
                Khat = Posterior.Weights.Khat,
            },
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

    /// <summary>The columns that have kept every draw. None is copied until it is wanted.</summary>
    private StoredDraws WholeDraws()
    {
        DrawTable table = Posterior.Draws;
        List<string> names = [.. MethodColumns.Names(Posterior)];
        int own = names.Count;
        List<int> outputs = [];
        IEnumerable<VariableLayout> whole = Catalogue.Variables.Where(each => table.KeepsEveryDraw(each.Offset));
        foreach ((VariableLayout variable, int first, int count) in TupleNames.InStansOrder(whole))
        {
            for (int position = first; position < first + count; position++)
            {
                names.Add(TupleNames.InCsv(variable.Name, variable.IndexTexts(position)));
                outputs.Add(variable.Offset + position);
            }
        }

        double[] ValuesOf(int column) =>
            column < own
                ? Loops.Numbers(table.Count, draw => MethodColumns.Values(Posterior, draw)[column])
                : table[outputs[column - own]];
        return new([.. names], ValuesOf, table.Count) { Chains = Posterior.Sampling is null ? 0 : Lanes.Count };
    }
}
