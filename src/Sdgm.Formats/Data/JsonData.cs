using System.Text;
using System.Text.Json;

namespace Sdgm.Formats;

/// <summary>Reads Stan's JSON: one object whose values are numbers, or arrays nested row by row.</summary>
internal static class JsonData
{
    private static readonly JsonReaderOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    private delegate T Reading<T>(ref Utf8JsonReader reader);

    public static bool LooksLikeJson(string path, string text) =>
        Path.GetExtension(path).Equals(".json", StringComparison.OrdinalIgnoreCase)
        || text.AsSpan().TrimStart().StartsWith('{');

    public static List<NamedValue> ReadObject(string path, string text) =>
        Parse(path, text, (ref reader) => Members(ref reader, path));

    /// <summary>Reads an array of such objects.</summary>
    public static List<List<NamedValue>> ReadObjects(string path, string text) => Parse(path, text, (ref reader) =>
        {
            if (reader.TokenType != JsonTokenType.StartArray)
                throw new DataException($"{path}: the file must hold one JSON array of objects");
            List<List<NamedValue>> objects = [];
            while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                objects.Add(Members(ref reader, path));
            return objects;
        });

    private static T Parse<T>(string path, string text, Reading<T> read)
    {
        try
        {
            if (string.IsNullOrWhiteSpace(text))
                throw new DataException($"{path}: the file is empty");
            var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(QuoteBareWords(text)), Lenient);
            reader.Read();
            T result = read(ref reader);

            // Anything after the end is an error, which this raises.
            reader.Read();
            return result;
        }
        catch (JsonException error)
        {
            throw new DataException(
                $"{path}:{error.LineNumber + 1}:{error.BytePositionInLine + 1}: this is not valid JSON: {error.Message.Split(" LineNumber")[0].TrimEnd('.')}"
            );
        }
        catch (InvalidOperationException error)
        {
            throw new DataException($"{path}: this is not valid JSON: {error.Message.TrimEnd('.')}");
        }
    }

    private static List<NamedValue> Members(ref Utf8JsonReader reader, string path)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
            throw new DataException($"{path}: expected a JSON object, such as {{\"N\": 2, \"y\": [0, 1]}}");
        List<NamedValue> members = [];
        while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
        {
            string name = reader.GetString()!;
            reader.Read();
            members.Add(new(name, Value(ref reader, path)));
        }

        return members;
    }

    private static DataValue Value(ref Utf8JsonReader reader, string path)
    {
        List<double> numbers = [];
        List<int> shape = [],
            position = [];
        string? fault = null;
        int numberDepth = -1;
        string At() => position.Count == 0 ? "" : $" at [{string.Join(',', position)}]";
        do
        {
            if (reader.TokenType == JsonTokenType.EndArray)
            {
                int length = position[^1];
                position.RemoveAt(position.Count - 1);
                if (shape[position.Count] < 0)
                    shape[position.Count] = length;
                if (shape[position.Count] != length)
                    fault ??= $"is ragged: it has {length} values{At()}, and {shape[position.Count]} before";
                continue;
            }

            if (position.Count > 0)
                position[^1]++;
            if (reader.TokenType == JsonTokenType.StartArray)
            {
                position.Add(0);
                if (shape.Count < position.Count)
                    shape.Add(-1);
            }
            else
            {
                if (numberDepth < 0)
                    numberDepth = position.Count;
                if (Number(ref reader) is { } number)
                    numbers.Add(number);
                else
                    fault ??= $"has {Describe(ref reader)}{At()}, where a number is needed";
                reader.Skip();
            }

            if (
                numberDepth >= 0
                && (
                    numberDepth != shape.Count
                    || (reader.TokenType != JsonTokenType.StartArray && position.Count != numberDepth)
                )
            )
                fault ??= $"mixes numbers and arrays{At()}";
        } while (position.Count > 0 && reader.Read());

        return new([.. numbers], [.. shape], path) { Fault = fault };
    }

    private static double? Number(ref Utf8JsonReader reader) =>
        reader.TokenType switch
        {
            JsonTokenType.Number => reader.GetDouble(),
            JsonTokenType.True => 1,
            JsonTokenType.False => 0,
            JsonTokenType.String => reader.GetString()!.ToUpperInvariant() switch
            {
                "NAN" => double.NaN,
                "INF" or "+INF" or "INFINITY" or "+INFINITY" => double.PositiveInfinity,
                "-INF" or "-INFINITY" => double.NegativeInfinity,
                _ => null,
            },
            _ => null,
        };

    private static string Describe(ref Utf8JsonReader reader) =>
        reader.TokenType switch
        {
            JsonTokenType.String => reader.GetString() == "NA"
                ? "a missing value"
                : $"the text \"{reader.GetString()}\"",
            JsonTokenType.Null => "a missing value",
            _ => "an object",
        };

    // Stan allows NaN and Infinity without quotes, and JSON does not.
    private static string QuoteBareWords(string text)
    {
        StringBuilder? quoted = null;
        int copied = 0;
        for (int i = 0; i < text.Length; i++)
        {
            if (text[i] == '"')
            {
                for (i++; i < text.Length && text[i] != '"'; i++)
                    i += text[i] == '\\' ? 1 : 0;
            }
            else if (text[i] == '/')
            {
                int end = text.IndexOf(text.AsSpan(i).StartsWith("/*") ? "*/" : "\n", i + 1, StringComparison.Ordinal);
                i = end < 0 ? text.Length : end + (text[end] == '*' ? 1 : 0);
            }
            else if (text[i] is 'N' or 'I' or 'i' || text.AsSpan(i).StartsWith("nan"))
            {
                int start = i > 0 && text[i - 1] is '-' or '+' ? i - 1 : i;
                while (i + 1 < text.Length && char.IsAsciiLetter(text[i + 1]))
                    i++;
                (quoted ??= new())
                    .Append(text, copied, start - copied)
                    .Append('"')
                    .Append(text, start, i + 1 - start)
                    .Append('"');
                copied = i + 1;
            }
        }

        return quoted?.Append(text, copied, text.Length - copied).ToString() ?? text;
    }
}
