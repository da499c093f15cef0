using Sdgm.Inference.Verdict;
using Sdgm.Results.Draws;
using Sdgm.Results.Statistics;
using Sdgm.Results.Verdicts;
using Sdgm.Runtime;
using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Measurement;

/// <summary>
/// The draws of some weighted sums: the total and three contrasts of each real container among the parameters and
/// transformed parameters and, for chains, some directions in their noise. Draw 8b + l is lane l of batch b.
/// </summary>
internal sealed class Combinations
{
    // A sum that varies by less than this share of its terms' sizes is a constant with rounding, as a simplex's is.
    private const double Rounding = 1e-11;

    private static readonly CombinationKind[] OfVariable =
    [
        CombinationKind.Total,
        CombinationKind.Halves,
        CombinationKind.Neighbours,
        CombinationKind.RandomSigns,
    ];

    private readonly VariableLayout[] variables;
    private readonly IReadOnlyList<Direction> directions;

    // For each variable, the signs of each of its sums in turn.
    private readonly double[][] signs;
    private readonly double[] sizesOfTerms;

    // Each holds the eight lanes of every sum in turn.
    private List<double[]> batches = [];

    public Combinations(IReadOnlyList<VariableLayout> outputs, IReadOnlyList<Direction> directions)
    {
        this.directions = directions;
        variables = [.. outputs.Where(each => each.Length > 1 && each.Kind <= VariableKind.TransformedParameter)];
        signs = Array.ConvertAll(variables, variable => SignsOf(variable.Length));
        sizesOfTerms = new double[variables.Length];
        foreach (VariableLayout variable in variables)
        {
            foreach (CombinationKind kind in OfVariable)
                Names.Add(new(kind, variable.Name));
        }

        Names.AddRange(directions.Select(direction => direction.Name));
    }

    /// <summary>The directions come last.</summary>
    public List<Combination> Names { get; } = [];

    public double[] this[int sum] =>
        Loops.Numbers(batches.Count * Lanes.Count, i => batches[i / Lanes.Count][sum * Lanes.Count + i % Lanes.Count]);

    /// <summary>An sd of a sum below which it is constant.</summary>
    public double MinSd(int sum) =>
        sum < OfVariable.Length * variables.Length ? Rounding * sizesOfTerms[sum / OfVariable.Length] : 0;

    /// <summary>The noise is needed only where there are directions.</summary>
    public void Add(Workers<OutputBatch> outputs, Func<int, LaneArray>? noiseOf = null)
    {
        for (int source = 0; source < outputs.Count; source++)
        {
            double[] batch = new double[Names.Count * Lanes.Count];
            AddSumsOfVariables(outputs[source].Values, batch);
            for (int i = 0; i < directions.Count; i++)
            {
                Span<double> own = batch.AsSpan((Names.Count - directions.Count + i) * Lanes.Count, Lanes.Count);
                Dense.Fill(own, -directions[i].Centre);
                Dense.AddRows(1, noiseOf!(source).Numbers, directions[i].Weights, own);
            }

            batches.Add(batch);
        }
    }

    /// <summary>If batches came from so many sources in turn, puts each source's together.</summary>
    public void SortBySource(int sources) => batches = DrawTable.BySource(batches, sources);

    /// <summary>Of those that vary. Draw i must belong to chain i mod eight.</summary>
    public List<CombinationMixing> Mixing()
    {
        var diagnostics = new ChainDiagnostics(Lanes.Count);
        List<CombinationMixing> found = [];
        for (int sum = 0; sum < Names.Count; sum++)
        {
            if (
                Summary.Of(this[sum], diagnostics) is { Mixing: { BulkEss: > 0 } mixing } summary
                && summary.Sd > MinSd(sum)
            )
                found.Add(new(Names[sum], mixing));
        }

        return found;
    }

    private static double[] SignsOf(int length) => Loops.Numbers(OfVariable.Length * length, i =>
        {
            int element = i % length;
            bool isAdded = OfVariable[i / length] switch
            {
                CombinationKind.Halves => 2 * element < length,
                CombinationKind.Neighbours => element % 2 == 0,
                CombinationKind.RandomSigns => RandomSource.Scatter((ulong)i * RandomSource.GoldenStep) % 2 == 0,
                _ => true,
            };
            return isAdded ? 1 : -1;
        });

    private void AddSumsOfVariables(LaneArray outputs, double[] batch)
    {
        for (int i = 0; i < variables.Length; i++)
        {
            VariableLayout variable = variables[i];
            ReadOnlySpan<double> values = outputs.Numbers.Slice(
                variable.Offset * Lanes.Count,
                variable.Length * Lanes.Count
            );
            if (batches.Count == 0)
                sizesOfTerms[i] = Math.Sqrt(Dense.Dot(values, values) * variable.Length / Lanes.Count);
            for (int kind = 0; kind < OfVariable.Length; kind++)
            {
                Span<double> sums = batch.AsSpan((i * OfVariable.Length + kind) * Lanes.Count, Lanes.Count);
                Dense.AddRows(1, values, signs[i].AsSpan(kind * variable.Length, variable.Length), sums);
            }
        }
    }
}
