using System.Globalization;

namespace Sdgm.Data.Values;

internal sealed record NamedValue(string Name, DataValue Value);

/// <summary>One variable's numbers in row-major order, and where they came from.</summary>
internal sealed record DataValue(double[] Numbers, int[] Shape, string Origin)
{
    /// <summary>Why it cannot be used, which matters only if the model reads it.</summary>
    public string? Fault { get; init; }

    /// <summary>Whether its only fault is missing values, which its numbers hold as NaN.</summary>
    public bool HasOnlyGaps { get; init; }

    /// <summary>Whether sizes that no source gives may be taken from its shape.</summary>
    public bool GivesSizes { get; init; }

    /// <summary>For a column or a matrix made from a table, where each row is, such as "line 5".</summary>
    public Func<int, string>? PlaceOfRow { get; init; }

    public static DataValue Scalar(double value, string origin) => new([value], [], origin);

    public static string Show(double value) => value.ToString("G15", CultureInfo.InvariantCulture);

    public static string Show(IReadOnlyList<int> shape) =>
        shape switch
        {
            [] => "a single number",
            [1] => "1 value",
            _ => $"{string.Join(" x ", shape)} values",
        };

    public bool SameAs(DataValue other) =>
        Numbers.AsSpan().SequenceEqual(other.Numbers)
        && (Numbers.Length <= 1 || Shape.AsSpan().SequenceEqual(other.Shape));
}
