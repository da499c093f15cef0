using System.Globalization;
using Sdgm.Data.Values;

namespace Sdgm.Output.Formats;

/// <summary>The draws in one Stan CSV file, without its warm-up or the mean that starts a variational fit's.</summary>
internal sealed class StanCsvFile
{
    public StanCsvFile(string path)
    {
        Path = path;
        int number = 0;
        foreach (string line in File.ReadLines(path))
        {
            number++;
            if (line.StartsWith('#'))
                ReadComment(line);
            else if (Columns is [] && !string.IsNullOrWhiteSpace(line))
                Columns = line.Split(',', StringSplitOptions.TrimEntries);
            else if (!string.IsNullOrWhiteSpace(line))
                Rows.Add(ReadRow(line, number));
        }

        if (IsVariational && Rows.Count > 0)
            Rows.RemoveAt(0);
        if (Rows is [])
            throw new DataException($"{path}: the file has no draws");
    }

    public string Path { get; }

    public string[] Columns { get; } = [];

    public List<double[]> Rows { get; } = [];

    public bool IsVariational { get; private set; }

    /// <summary>With the words for infinity that Stan and R use. Null if it is no number.</summary>
    public static double? Number(ReadOnlySpan<char> text)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            return value;
        if (!text.Trim().TrimStart("+-").Equals("inf", StringComparison.OrdinalIgnoreCase))
            return null;
        return text.Contains('-') ? double.NegativeInfinity : double.PositiveInfinity;
    }

    private void ReadComment(string line)
    {
        IsVariational |= line.StartsWith("# method = variational", StringComparison.Ordinal);
        if (line.StartsWith("# Adaptation terminated", StringComparison.Ordinal))
            Rows.Clear();
    }

    private double[] ReadRow(string line, int number)
    {
        int fields = line.AsSpan().Count(',') + 1;
        if (fields != Columns.Length)
            throw new DataException(
                $"{Path}:{number}: this row has {fields} fields, and the header has {Columns.Length}"
            );

        double[] row = new double[fields];
        int column = 0;
        foreach (Range field in line.AsSpan().Split(','))
        {
            row[column] = Number(line.AsSpan(field))
                ?? throw new DataException($"{Path}:{number}: the value of {Columns[column]} is no number");
            column++;
        }

        return row;
    }
}
