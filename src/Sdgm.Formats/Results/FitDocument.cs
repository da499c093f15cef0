using Sdgm.Inference;
using Sdgm.Runtime;

namespace Sdgm.Formats;

/// <summary>A result with all that its files say about it.</summary>
internal sealed record FitDocument(string ModelName, string Source, Posterior Posterior, OutputCatalogue Catalogue)
{
    public string Method => Posterior.Sampling is null ? "variational" : "sample";

    public string Verdict => Posterior.Judgement.Grade.ToString().ToLowerInvariant();

    public Summary SummaryOf(VariableLayout variable, int position) => Posterior.Summaries[variable.Offset + position];
}
