using System.Globalization;
using Sdgm.Data.Values;
using Sdgm.Output.Documents;
using Sdgm.Runtime;

namespace Sdgm.Output.Formats;

/// <summary>Reads bare draws from Stan CSV files, and writes them as generated quantities.</summary>
internal static class DrawsCsv
{
    /// <summary>Reads one file for each chain, or the one of a variational fit.</summary>
    public static StoredDraws Read(IReadOnlyList<string> paths) =>
        Join([.. paths.Select(path => new StanCsvFile(path))]);

    public static StoredDraws Join(List<StanCsvFile> files)
    {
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
        return new(first.Columns, column => values[column], count) { Chains = first.IsVariational ? 0 : files.Count };
    }

    public static void Write(StoredDraws draws, Stream stream)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine($"{StanCsv.FirstLine}\n# method = generate_quantities\n{string.Join(',', draws.Columns)}");
        double[][] columns = Loops.Items(draws.Columns.Length, draws.ValuesOf);
        for (int draw = 0; draw < draws.Count; draw++)
        {
            string TextOf(double[] column) => column[draw].ToString("G8", CultureInfo.InvariantCulture);
            writer.WriteLine(string.Join(',', columns.Select(TextOf)));
        }
    }
}
