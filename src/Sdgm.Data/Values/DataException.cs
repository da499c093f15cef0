namespace Sdgm.Data.Values;

/// <summary>Data could not be read. The message names the file, the place in it and the cause.</summary>
internal sealed class DataException(string message) : Exception(message)
{
    /// <summary>The name of the file or the table, if the fault lies in one.</summary>
    public string? Path { get; init; }

    /// <summary>The line of a file, or the row of a table that has no lines, from one.</summary>
    public int? Line { get; init; }

    public string? Column { get; init; }

    public static DataException In(string path, string cause) => new($"{path}: {cause}") { Path = path };

    public static DataException At(string path, int line, string cause) =>
        new($"{path}:{line}: {cause}") { Path = path, Line = line };
}
