namespace Sdgm.Data.Values;

/// <summary>The public DataWarningKind has the same members, and says what each means.</summary>
internal enum NoteKind
{
    DroppedRows,
    SkippedRows,
    SuspectRow,
    Layout,
    Encoding,
    DecimalMark,
    InfiniteValue,
    LevelOrder,
    DoubtfulLabels,
    Join,
    Design,
}

/// <summary>A guess or a change that reading made, which the user should know of.</summary>
internal sealed record Note(NoteKind Kind, string Message)
{
    /// <summary>The name of the table or the file.</summary>
    public string? Source { get; init; }

    public string? Column { get; init; }

    /// <summary>The lines of a file, or the rows of a table that has no lines, from one.</summary>
    public IReadOnlyList<int> Lines { get; init; } = [];
}

/// <summary>Notes in the order given, each once.</summary>
internal sealed class NoteList
{
    private readonly List<Note> notes = [];

    public IReadOnlyList<Note> All => notes;

    public void Add(Note? note)
    {
        if (note is not null && !notes.Exists(known => known.Message == note.Message))
            notes.Add(note);
    }
}
