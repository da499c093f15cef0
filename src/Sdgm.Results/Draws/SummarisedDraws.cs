using Sdgm.Results.Statistics;
using Sdgm.Runtime.Threads;

namespace Sdgm.Results.Draws;

/// <summary>A table of draws with each output's summary.</summary>
internal sealed record SummarisedDraws(DrawTable Draws, Summary[] Summaries)
{
    /// <summary>Draws that are chains get an R-hat and effective sample sizes too.</summary>
    public static SummarisedDraws Of(DrawTable table, bool areChains, Team team)
    {
        var rows = new Summary[table.Outputs];
        ChainDiagnostics? diagnostics = areChains ? new(Lanes.Count) : null;
        table.InParts(team, (from, to) =>
        {
            double[] buffer = new double[table.Count];
            double[] sorted = new double[table.Count];
            int[] origins = new int[table.Count];
            for (int output = from; output < to; output++)
            {
                Span<double> draws = table.Column(output, buffer);
                if (diagnostics is null)
                {
                    // Quantiles alone need no full sort.
                    bool isOrdered = Ordering.Select(draws, Summary.Probabilities);
                    rows[output] = Summary.Of(table.Moments, output, isOrdered ? draws : [], null);
                    continue;
                }

                Span<double> ordered = Ordering.Sort(draws, sorted, origins) ? sorted.AsSpan(0, draws.Length) : [];
                rows[output] = Summary.Of(table.Moments, output, ordered, diagnostics.Of(ordered, origins));
            }
        });
        return new(table, rows);
    }
}
