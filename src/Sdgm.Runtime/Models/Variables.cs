using System.Globalization;

namespace Sdgm.Runtime.Models;

/// <summary>
/// A variable as declared. Each size, and each bound of an integer, is the name of the data variable
/// or the literal that gives it, or null for a longer expression. A variable that is only ever an index is not read as
/// a number. An output's block is given as the plainest kind that it holds.
/// </summary>
internal sealed record VariableDeclaration(
    string Name,
    int Line,
    bool IsInteger,
    string?[] Sizes,
    string? Lower,
    string? Upper,
    bool IsReadAsNumber = true,
    VariableKind Block = VariableKind.Parameter
);

/// <summary>Where a model's data, or its initial values, come from.</summary>
internal interface IDataSource
{
    bool Contains(string name);

    /// <summary>The elements in row-major order. Throws <see cref="ModelException"/> if they do not fit.</summary>
    ReadOnlySpan<double> Read(string name, int line, bool isInteger, int[] sizes);
}

internal enum VariableKind
{
    Parameter,

    /// <summary>A parameter with bounds or another constraint.</summary>
    ConstrainedParameter,
    TransformedParameter,
    GeneratedQuantity,
    GeneratedInteger,
}

/// <summary>Consecutive positions in a variable.</summary>
internal sealed record ElementRange(VariableLayout Variable, int First, int Count);

/// <summary>
/// A run of consecutive coordinates or outputs. The last <paramref name="ColumnMajorAxes"/> axes are stored first
/// index fastest.
/// </summary>
internal sealed record VariableLayout(string Name, VariableKind Kind, int Offset, int[] Sizes, int ColumnMajorAxes)
{
    public int Length { get; } = Product(Sizes);

    public int LongestSize => Loops.MaxCount(Sizes.Length, axis => Sizes[axis]);

    /// <summary>The indexes, from one, of the element at a position in the run.</summary>
    public int[] Indexes(int position)
    {
        int[] indexes = new int[Sizes.Length];
        int rowMajorAxes = Sizes.Length - ColumnMajorAxes;
        for (int step = 0; step < Sizes.Length; step++)
        {
            int axis = step < ColumnMajorAxes ? rowMajorAxes + step : Sizes.Length - 1 - step;
            indexes[axis] = position % Sizes[axis] + 1;
            position /= Sizes[axis];
        }

        return indexes;
    }

    /// <summary>How far apart neighbours along an axis are.</summary>
    public int StrideOf(int axis)
    {
        int rowMajorAxes = Sizes.Length - ColumnMajorAxes;
        return Product(axis < rowMajorAxes ? Sizes[(axis + 1)..] : Sizes[rowMajorAxes..axis]);
    }

    public string ElementName(int position) => TupleNames.InProgram(Name, IndexTexts(position));

    public string[] IndexTexts(int position) =>
        Array.ConvertAll(Indexes(position), index => index.ToString(CultureInfo.InvariantCulture));

    public static string ElementName(IEnumerable<VariableLayout> variables, int position)
    {
        VariableLayout variable = variables.First(candidate => position < candidate.Offset + candidate.Length);
        return variable.ElementName(position - variable.Offset);
    }

    public static int Product(int[] sizes)
    {
        int product = 1;
        foreach (int size in sizes)
            product = checked(product * size);
        return product;
    }
}
