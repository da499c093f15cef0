using Sdgm.Results.Draws;
using Sdgm.Results.Fits;
using Sdgm.Results.Statistics;
using Sdgm.Results.Verdicts;

namespace Sdgm.Inference.Verdict;

/// <summary>A model's unconstrained coordinates and its outputs, by which findings are named.</summary>
internal sealed record ModelLayout(IReadOnlyList<VariableLayout> Parameters, IReadOnlyList<VariableLayout> Outputs)
{
    public int Dimension => Parameters.Sum(parameter => parameter.Length);

    /// <summary>The parameters come first among the outputs.</summary>
    public int ParameterOutputs =>
        Outputs.Where(each => each.Kind <= VariableKind.ConstrainedParameter).Sum(each => each.Length);

    public string CoordinateName(int coordinate) => VariableLayout.ElementName(Parameters, coordinate);

    public string OutputName(int output) => VariableLayout.ElementName(Outputs, output);
}

/// <summary>Names a weighted sum of parameters.</summary>
internal sealed record Combination(CombinationKind Kind, string Variable);

/// <summary>How often some draws lie on the side of a known rival mode.</summary>
/// <param name="Coordinate">The one that sets the rival apart.</param>
/// <param name="Share">Of the draws.</param>
/// <param name="MinShare">The least that right draws would have.</param>
/// <param name="Symmetry">Null unless the rival is the best mode's image under one.</param>
internal sealed record RivalVisits(int Coordinate, double Share, double MinShare, SymmetricModes? Symmetry = null);

/// <summary>All that has been measured of an approximation.</summary>
/// <param name="Optimisation">How it was reached.</param>
/// <param name="Weights">Of fresh draws.</param>
/// <param name="LastRejection">The statement that last gave one of its draws no density.</param>
/// <param name="Check">Null if no chains ran.</param>
internal sealed record FitMeasurements(
    Optimisation Optimisation,
    ImportanceWeights Weights,
    Rejection? LastRejection,
    CheckResult? Check
)
{
    /// <summary>Of its draws to each rival mode that chains can reach.</summary>
    public List<RivalVisits> Visits { get; init; } = [];
}

/// <summary>The R-hat and effective sample sizes of one output, from the draws that it kept.</summary>
/// <param name="Output">Which output.</param>
/// <param name="Mixing">The figures.</param>
/// <param name="Peers">How many elements its variable has.</param>
/// <param name="Stride">The draws that were made for each that it kept.</param>
internal sealed record OutputMixing(int Output, Mixing Mixing, int Peers = 1, double Stride = 1);

/// <summary>The same of a combination.</summary>
internal sealed record CombinationMixing(Combination Combination, Mixing Mixing);

/// <summary>Chains that use no map spent this share of their time beyond an output's 5% or 95% quantile.</summary>
internal sealed record MissedTail(int Output, bool IsUpper, double Share);

/// <summary>All that has been measured of exact draws.</summary>
/// <param name="Draws">How many there are.</param>
/// <param name="WantedDraws">How many were asked for.</param>
/// <param name="Divergences">How many followed a divergent trajectory.</param>
/// <param name="Mixing">Of each parameter and transformed parameter that varies.</param>
internal sealed record ChainMeasurements(int Draws, int WantedDraws, int Divergences, List<OutputMixing> Mixing)
{
    /// <summary>Of each combination that varies.</summary>
    public IReadOnlyList<CombinationMixing> Combinations { get; init; } = [];

    /// <summary>Null if none was found, or none was looked for.</summary>
    public MissedTail? Missed { get; init; }

    public static ChainMeasurements Of(SummarisedDraws sample, int divergences)
    {
        (DrawTable table, Summary[] summaries) = sample;
        List<OutputMixing> found = [];
        foreach (
            VariableLayout variable in table.Variables.Where(each => each.Kind <= VariableKind.TransformedParameter)
        )
        {
            for (int output = variable.Offset; output < variable.Offset + variable.Length; output++)
            {
                if (summaries[output] is { Mixing: { Rhat: > 0 } mixing, IsConstant: false })
                    found.Add(new(output, mixing, variable.Length, table.Count / (double)table.Kept(output)));
            }
        }

        return new(table.Count, table.Capacity, divergences, found);
    }
}
