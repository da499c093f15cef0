using System.Globalization;

namespace Sdgm.Formats;

/// <summary>Data could not be read. The message names the file, the place in it and the cause.</summary>
internal sealed class DataException(string message) : Exception(message);

internal sealed record NamedValue(string Name, DataValue Value);

/// <summary>One variable's numbers in row-major order, and where they came from. A fault matters only if the variable is used.</summary>
internal sealed record DataValue(double[] Numbers, int[] Shape, string Origin)
{
    public string? Fault { get; init; }

    /// <summary>Whether sizes that no source gives may be taken from its shape.</summary>
    public bool GivesSizes { get; init; }

    /// <summary>For a column or a matrix made from a table, the line of each row.</summary>
    public IReadOnlyList<int>? Lines { get; init; }

    public static DataValue Scalar(double value, string origin) => new([value], [], origin);

    public static string Show(double value) => value.ToString("G15", CultureInfo.InvariantCulture);

    public static string Show(IReadOnlyList<int> shape) =>
        shape.Count == 0 ? "a single number"
        : shape.Count == 1 ? $"{shape[0]} value{(shape[0] == 1 ? "" : "s")}"
        : $"{string.Join(" x ", shape)} values";

    public bool SameAs(DataValue other) =>
        Numbers.AsSpan().SequenceEqual(other.Numbers)
        && (Numbers.Length <= 1 || Shape.AsSpan().SequenceEqual(other.Shape));
}
