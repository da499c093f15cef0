using Sdgm.Output.Wording;
using Sdgm.Results.Verdicts;

namespace Sdgm.Output.Documents;

/// <summary>A step under the name that fit.json gives it.</summary>
internal sealed record NamedStep(string Name, double Seconds, double Work);

/// <summary>How a fit went. The defaults are those of bare draws, of which nothing is known.</summary>
internal sealed record FitOutcome
{
    public Grade? Grade { get; init; }

    public string VerdictText { get; init; } = "";

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<WordedFinding> Findings { get; init; } = [];

    public IReadOnlyList<NamedStep> Steps { get; init; } = [];

    public bool IsExact { get; init; }

    public bool Converged { get; init; }

    public double Elbo { get; init; } = double.NaN;

    public double LogEvidence { get; init; } = double.NaN;

    public double Khat { get; init; } = double.NaN;
}
