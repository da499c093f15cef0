using System.Globalization;
using System.Text.Json;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>
/// Flattens one JSON value, and notes the first way in which it is no rectangular array of numbers. An object with the
/// keys "1", "2" and so on is a tuple, and each member gives a value of its own.
/// </summary>
internal sealed class JsonValueReader
{
    private const int Unknown = -1;

    private readonly Dictionary<int, JsonValueReader> members = [];

    private readonly List<double> numbers = [];
    private readonly List<int> shape = [];

    // The index, from one, in each array that is open.
    private readonly List<int> position = [];
    private int numberDepth = Unknown;
    private string? fault;
    private string? shapeFault;
    private string? gap;
    private int timesTaken;

    // How many numbers or tuples have been met.
    private int items;

    private string Place => position.Count == 0 ? "" : $" at [{string.Join(',', position)}]";

    public static List<NamedValue> Read(ref Utf8JsonReader reader, string name, string path)
    {
        var value = new JsonValueReader();
        value.TakeWhole(ref reader);
        return value.Results(name, outerShape: [], outerFault: null, path);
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
        reader.TokenType == JsonTokenType.String ? $"the text \"{reader.GetString()}\"" : "an object";

    private static bool IsMissing(ref Utf8JsonReader reader) =>
        reader.TokenType == JsonTokenType.Null
        || (reader.TokenType == JsonTokenType.String && reader.ValueTextEquals("NA"u8));

    private List<NamedValue> Results(string name, int[] outerShape, string? outerFault, string path)
    {
        int[] wholeShape = [.. outerShape, .. shape];
        string? asTuples = outerFault ?? shapeFault;
        string? asNumbers = outerFault ?? fault;
        var value = new DataValue([.. numbers], wholeShape, path)
        {
            Fault = asNumbers ?? gap,
            HasOnlyGaps = asNumbers is null && gap is not null,
        };
        List<NamedValue> results = [new(name, value)];
        foreach ((int number, JsonValueReader member) in members)
        {
            string? uneven = member.timesTaken == items ? null : "is not given exactly once in each tuple";
            string memberName = TupleNames.OfMember(name, shape.Count, number);
            results.AddRange(member.Results(memberName, wholeShape, asTuples ?? uneven, path));
        }

        return results;
    }

    /// <summary>A member of an array of tuples takes a value from each, and all must have one shape.</summary>
    private void TakeWhole(ref Utf8JsonReader reader)
    {
        timesTaken++;
        do
        {
            Take(ref reader);
        } while (position.Count > 0 && reader.Read());
    }

    private void NoteShapeFault(string message)
    {
        shapeFault ??= message;
        fault ??= message;
    }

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
            TakeItem(ref reader);

        bool arraysGoDeeper = numberDepth != Unknown && numberDepth != shape.Count;
        bool isAtAnotherDepth = !isArray && position.Count != numberDepth;
        if (arraysGoDeeper || isAtAnotherDepth)
            NoteShapeFault($"mixes numbers and arrays{Place}");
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
            NoteShapeFault($"is ragged: it has {length} values{Place}, and {shape[axis]} before");
    }

    private void TakeItem(ref Utf8JsonReader reader)
    {
        items++;
        if (numberDepth == Unknown)
            numberDepth = position.Count;
        if (Number(ref reader) is { } number)
            numbers.Add(number);
        else if (IsMissing(ref reader))
            AddGap();
        else
            fault ??= $"has {Describe(ref reader)}{Place}, where a number is needed";
        if (reader.TokenType == JsonTokenType.StartObject)
            TakeMembers(ref reader);
    }

    private void AddGap()
    {
        numbers.Add(double.NaN);
        gap ??= $"has a missing value{Place}, where a number is needed";
    }

    private void TakeMembers(ref Utf8JsonReader reader)
    {
        while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
        {
            bool isMember = int.TryParse(reader.GetString(), NumberStyles.None, null, out int number);
            reader.Read();
            if (!isMember)
            {
                reader.Skip();
                continue;
            }

            members.TryAdd(number, new());
            members[number].TakeWhole(ref reader);
        }
    }
}
