using System.Text.Json;

namespace Sdgm.Formats;

/// <summary>Flattens one JSON value, and notes the first way in which it is no rectangular array of numbers.</summary>
internal sealed class JsonValueReader
{
    private const int Unknown = -1;

    private readonly List<double> numbers = [];
    private readonly List<int> shape = [];

    // The index, from one, in each array that is open.
    private readonly List<int> position = [];
    private int numberDepth = Unknown;
    private string? fault;

    private string Place => position.Count == 0 ? "" : $" at [{string.Join(',', position)}]";

    public static DataValue Read(ref Utf8JsonReader reader, string path)
    {
        var value = new JsonValueReader();
        do
        {
            value.Take(ref reader);
        } while (value.position.Count > 0 && reader.Read());

        return new([.. value.numbers], [.. value.shape], path) { Fault = value.fault };
    }

    private static double? Number(ref Utf8JsonReader reader) =>
        reader.TokenType switch
        {
            JsonTokenType.Number => reader.GetDouble(),
            JsonTokenType.True => 1,
            JsonTokenType.False => 0,
            JsonTokenType.String => NumberInWords(reader.GetString()!),
            _ => null,
        };

    private static double? NumberInWords(string word) =>
        word.ToUpperInvariant() switch
        {
            "NAN" => double.NaN,
            "INF" or "+INF" or "INFINITY" or "+INFINITY" => double.PositiveInfinity,
            "-INF" or "-INFINITY" => double.NegativeInfinity,
            _ => null,
        };

    private static string Describe(ref Utf8JsonReader reader) =>
        reader.TokenType switch
        {
            JsonTokenType.String when reader.GetString() != "NA" => $"the text \"{reader.GetString()}\"",
            JsonTokenType.String or JsonTokenType.Null => "a missing value",
            _ => "an object",
        };

    private void Take(ref Utf8JsonReader reader)
    {
        if (reader.TokenType == JsonTokenType.EndArray)
        {
            CloseArray();
            return;
        }

        if (position.Count > 0)
            position[^1]++;
        bool isArray = reader.TokenType == JsonTokenType.StartArray;
        if (isArray)
            OpenArray();
        else
            TakeNumber(ref reader);

        bool arraysGoDeeper = numberDepth != Unknown && numberDepth != shape.Count;
        bool isAtAnotherDepth = !isArray && position.Count != numberDepth;
        if (arraysGoDeeper || isAtAnotherDepth)
            fault ??= $"mixes numbers and arrays{Place}";
    }

    private void OpenArray()
    {
        position.Add(0);
        if (shape.Count < position.Count)
            shape.Add(Unknown);
    }

    private void CloseArray()
    {
        int axis = position.Count - 1;
        int length = position[axis];
        position.RemoveAt(axis);
        if (shape[axis] == Unknown)
            shape[axis] = length;
        if (shape[axis] != length)
            fault ??= $"is ragged: it has {length} values{Place}, and {shape[axis]} before";
    }

    private void TakeNumber(ref Utf8JsonReader reader)
    {
        if (numberDepth == Unknown)
            numberDepth = position.Count;
        if (Number(ref reader) is { } number)
            numbers.Add(number);
        else
            fault ??= $"has {Describe(ref reader)}{Place}, where a number is needed";
        reader.Skip();
    }
}
