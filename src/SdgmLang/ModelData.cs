using System.Globalization;
using Sdgm.Data.Binding;
using Sdgm.Data.Readers;
using Sdgm.Data.Text;
using Sdgm.Data.Values;
using Sdgm.Formulas.Sources;

namespace SdgmLang;

/// <summary>
/// Where a model's data comes from. Sources merge, and two that disagree are an error. Files are read on binding.
/// </summary>
public sealed class ModelData
{
    /// <summary>
    /// Whether to leave out a table's rows that have a missing value in a column that is used. Otherwise they are an
    /// error.
    /// </summary>
    public bool DropMissing
    {
        get => Request.DropsMissing;
        init => Request.DropsMissing = value;
    }

    /// <summary>
    /// Whether a missing value reaches a real of the program as NaN, with its row in its place. An int or a label
    /// cannot be NaN, so a row that lacks one is still an error, or is left out under <see cref="DropMissing"/>.
    /// </summary>
    public bool MissingAsNaN
    {
        get => Request.MissingAsNaN;
        init => Request.MissingAsNaN = value;
    }

    /// <summary>The decimal mark of tables, '.' or ','. If null, each table's own numbers must show it.</summary>
    public char? DecimalMark
    {
        get => Request.DecimalMark;
        init
        {
            if (value is not (null or '.' or ','))
                throw new ArgumentOutOfRangeException(nameof(DecimalMark), "The decimal mark must be '.' or ','.");
            Request.DecimalMark = value;
        }
    }

    /// <summary>The sheet to read of a workbook, or null for the first.</summary>
    public string? Sheet
    {
        get => Request.Sheet;
        init => Request.Sheet = value;
    }

    internal DataRequest Request { get; } = new(new FormulaLanguage());

    /// <summary>Gives the order of a column's labels. The list may hold levels that no row has.</summary>
    public ModelData SetLevels(string column, IEnumerable<string> levels)
    {
        Request.Levels[column] = [.. levels];
        return this;
    }

    /// <summary>The same, from a list such as <c>low, medium, "high, or very"</c>.</summary>
    public ModelData SetLevels(string column, string list) => SetLevels(column, Quoting.ReadList(list));

    /// <summary>Adds a file of Stan JSON or R dump, or a table whose columns bind to variables by name.</summary>
    public ModelData AddFile(string path)
    {
        Request.Inputs.Add(new FileInput(path));
        return this;
    }

    /// <summary>Reads a stream to its end now. It may hold anything that a file may.</summary>
    /// <param name="stream">It is left open.</param>
    /// <param name="name">What messages call it.</param>
    /// <exception cref="SdgmException">It is too large, or is a damaged gzip file.</exception>
    public ModelData AddStream(Stream stream, string name)
    {
        Request.Inputs.Add(new FileInput(name, SdgmException.Translating(null, () => new DataFile(name, stream))));
        return this;
    }

    /// <summary>
    /// Adds a table that is in memory, with the columns that it has now. It binds as one in a file does.
    /// </summary>
    /// <exception cref="ArgumentException">It has no columns.</exception>
    public ModelData AddTable(ModelTable table)
    {
        if (table.Columns is [])
            throw new ArgumentException("The table has no columns.", nameof(table));
        Request.Inputs.Add(new MemoryInput(table.Name, [.. table.Columns]));
        return this;
    }

    /// <summary>Gives an int or a real.</summary>
    public ModelData Set(string name, double value)
    {
        Request.Values.Add(new(name, DataValue.Scalar(value, "the value set for it")));
        return this;
    }

    /// <summary>
    /// Gives a container as a rectangular array of numbers, of any rank. Sizes that are not given follow from its
    /// shape.
    /// </summary>
    public ModelData Set(string name, Array values)
    {
        if (values.GetType().GetElementType() is not { IsPrimitive: true })
            throw new ArgumentException(
                $"'{name}' must be a rectangular array of numbers, such as double[] or int[,].",
                nameof(values)
            );
        double[] numbers = values is double[] flat
            ? [.. flat]
            : [.. values.Cast<object>().Select(value => Convert.ToDouble(value, CultureInfo.InvariantCulture))];
        int[] shape = [.. Enumerable.Range(0, values.Rank).Select(values.GetLength)];
        var container = new DataValue(numbers, shape, $"the array for '{name}'") { GivesSizes = true };
        Request.Values.Add(new(name, container));
        return this;
    }

    /// <summary>Builds a design matrix from a table's columns, by a formula such as <c>1 + a + b + a:b</c>.</summary>
    public ModelData SetMatrix(string name, string formula)
    {
        Request.Recipes.Add(new(name, formula));
        return this;
    }
}
