using System.Globalization;
using Sdgm.Data.Values;
using Sdgm.Results.Statistics;
using Sdgm.Runtime;

namespace Sdgm.Output;

/// <summary>Draws by column, named as in a Stan CSV file. Draw i belongs to chain i mod the number of chains.</summary>
internal sealed record StoredDraws(string[] Columns, double[][] Values, int Count)
{
    /// <summary>Zero if they do not come from chains.</summary>
    public int Chains { get; init; }

    private Dictionary<string, int> Positions =>
        field ??= Columns
            .Index()
            .DistinctBy(each => each.Item)
            .ToDictionary(each => TupleNames.FromCsv(each.Item), each => each.Index);

    /// <summary>Reads one file for each chain, or the one of a variational fit.</summary>
    public static StoredDraws Read(IReadOnlyList<string> paths)
    {
        List<StanCsvFile> files = [.. paths.Select(path => new StanCsvFile(path))];
        StanCsvFile first = files[0];
        if (
            files.Find(file => !file.Columns.SequenceEqual(first.Columns) || file.Rows.Count != first.Rows.Count) is
            { } odd
        )
            throw new DataException($"{odd.Path} has other columns, or another number of draws, than {first.Path}");

        int count = files.Count * first.Rows.Count;
        double[][] values = Loops.Items(first.Columns.Length, column =>
            Loops.Numbers(count, draw => files[draw % files.Count].Rows[draw / files.Count][column])
        );
        return new(first.Columns, values, count) { Chains = first.IsVariational ? 0 : files.Count };
    }

    /// <summary>By either spelling of its name. Null if there is none.</summary>
    public double[]? Find(string name) =>
        Positions.TryGetValue(name, out int column) || Positions.TryGetValue(TupleNames.FromCsv(name), out column)
            ? Values[column]
            : null;

    /// <summary>The columns of one variable.</summary>
    public int[] Of(string variable) =>
        Loops.Where(Columns.Length, column => Columns[column].Split('.', ':')[0] == variable);

    public List<StoredSummary> Summarise(Func<int, string> labelOf)
    {
        ChainDiagnostics? diagnostics = Chains > 0 ? new(Chains) : null;
        StoredSummary RowOf(int column) =>
            new(TupleNames.FromCsv(Columns[column]), labelOf(column), Summary.Of(Values[column], diagnostics));
        return [.. Loops.Items(Columns.Length, RowOf)];
    }

    public void Write(Stream stream)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine($"{StanCsv.FirstLine}\n# method = generate_quantities\n{string.Join(',', Columns)}");
        for (int draw = 0; draw < Count; draw++)
            writer.WriteLine(
                string.Join(',', Values.Select(column => column[draw].ToString("G8", CultureInfo.InvariantCulture)))
            );
    }
}
