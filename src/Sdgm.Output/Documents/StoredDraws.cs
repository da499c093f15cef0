using Sdgm.Results.Statistics;
using Sdgm.Runtime;

namespace Sdgm.Output.Documents;

/// <summary>Draws by column, named as in a Stan CSV file. Draw i belongs to chain i mod the number of chains.</summary>
internal sealed record StoredDraws(string[] Columns, Func<int, double[]> ValuesOf, int Count)
{
    /// <summary>Zero if they do not come from chains.</summary>
    public int Chains { get; init; }

    private Dictionary<string, int> Positions =>
        field ??= Columns
            .Index()
            .DistinctBy(each => each.Item)
            .ToDictionary(each => TupleNames.FromCsv(each.Item), each => each.Index);

    /// <summary>By either spelling of its name. Null if there is none.</summary>
    public double[]? Find(string name) =>
        Positions.TryGetValue(name, out int column) || Positions.TryGetValue(TupleNames.FromCsv(name), out column)
            ? ValuesOf(column)
            : null;

    /// <summary>The columns of one variable.</summary>
    public int[] Of(string variable) =>
        Loops.Where(Columns.Length, column => Columns[column].Split('.', ':')[0] == variable);

    public List<StoredSummary> Summarise(Func<int, string> labelOf)
    {
        ChainDiagnostics? diagnostics = Chains > 0 ? new(Chains) : null;
        StoredSummary RowOf(int column) =>
            new(TupleNames.FromCsv(Columns[column]), labelOf(column), Summary.Of(ValuesOf(column), diagnostics));
        return [.. Loops.Items(Columns.Length, RowOf)];
    }
}
