using System.Text;
using System.Text.Json;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>Reads Stan's JSON: one object whose values are numbers, tuples, or arrays nested row by row.</summary>
internal sealed class JsonFormat : IDataFormat
{
    private static readonly JsonReaderOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    public delegate T Reading<T>(ref Utf8JsonReader reader, string path);

    public static List<NamedValue> ReadObject(string path, string text) => Parse(path, text, Members);

    /// <summary>Reads an array of such objects.</summary>
    public static List<List<NamedValue>> ReadObjects(string path, string text) => Parse(path, text, Objects);

    public bool Recognises(DataFile file) =>
        file.HasExtension(".json") || JsonBareWords.AfterComments(file.Text).StartsWith('{');

    public IFileContent Read(DataFile file, ReadRequest wanted) => new NamedValues(ReadObject(file.Path, file.Text));

    public static T Parse<T>(string path, string text, Reading<T> read, bool hasManyValues = false)
    {
        if (string.IsNullOrWhiteSpace(text))
            throw DataException.In(path, "the file is empty");
        try
        {
            var reader = new Utf8JsonReader(
                Encoding.UTF8.GetBytes(JsonBareWords.Quote(text)),
                Lenient with
                {
                    AllowMultipleValues = hasManyValues,
                }
            );
            reader.Read();
            T result = read(ref reader, path);

            // Anything after the end is an error, which this raises.
            reader.Read();
            return result;
        }
        catch (JsonException error)
        {
            string place = $"{path}:{error.LineNumber + 1}:{error.BytePositionInLine + 1}";
            string cause = error.Message.Split(" LineNumber")[0].TrimEnd('.');
            throw new DataException($"{place}: this is not valid JSON: {cause}")
            {
                Path = path,
                Line = (int?)error.LineNumber + 1,
            };
        }
        catch (InvalidOperationException error)
        {
            throw DataException.In(path, $"this is not valid JSON: {error.Message.TrimEnd('.')}");
        }
    }

    private static List<List<NamedValue>> Objects(ref Utf8JsonReader reader, string path)
    {
        if (reader.TokenType != JsonTokenType.StartArray)
            throw DataException.In(path, "the file must hold one JSON array of objects");
        List<List<NamedValue>> objects = [];
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            objects.Add(Members(ref reader, path));
        return objects;
    }

    private static List<NamedValue> Members(ref Utf8JsonReader reader, string path)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
            throw DataException.In(path, $"expected a JSON object, such as {{\"N\": 2, \"y\": [0, 1]}}");
        List<NamedValue> members = [];
        while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
        {
            string name = reader.GetString()!;
            reader.Read();
            members.AddRange(JsonValueReader.Read(ref reader, name, path));
        }

        return members;
    }
}
