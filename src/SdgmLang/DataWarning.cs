using Sdgm.Data.Values;

namespace SdgmLang;

/// <summary>What a warning about data is about.</summary>
public enum DataWarningKind
{
    /// <summary>Rows with missing values were left out, as was asked.</summary>
    DroppedRows,

    /// <summary>Rows that are no observations were left out: empty ones, repeated headers or totals.</summary>
    SkippedRows,

    /// <summary>A row that looks like a total was kept.</summary>
    SuspectRow,

    /// <summary>Where the table lies was guessed, or is unusual: row names, a later sheet or merged cells.</summary>
    Layout,

    /// <summary>A file's bytes are not all text of one encoding.</summary>
    Encoding,

    /// <summary>The decimal mark was guessed.</summary>
    DecimalMark,

    /// <summary>The program was given an infinite value.</summary>
    InfiniteValue,

    /// <summary>Labels were put in an order, or given codes, that may not be those meant.</summary>
    LevelOrder,

    /// <summary>Labels look like each other, like numbers, or like missing values.</summary>
    DoubtfulLabels,

    /// <summary>Two tables were matched in a way that may not be the one meant.</summary>
    Join,

    /// <summary>A matrix lacks an intercept or has redundant columns, or a response is constant.</summary>
    Design,
}

/// <summary>A guess or a change that reading the data made.</summary>
public sealed class DataWarning
{
    private readonly Note note;

    internal DataWarning(Note note) => this.note = note;

    /// <summary>What it is about.</summary>
    public DataWarningKind Kind => (DataWarningKind)note.Kind;

    /// <summary>Ready to show.</summary>
    public string Message => note.Message;

    /// <summary>The file or the table, if it concerns one in particular.</summary>
    public string? Source => note.Source;

    /// <summary>The column, if it concerns one.</summary>
    public string? Column => note.Column;

    /// <summary>
    /// The rows that it concerns, such as all that were dropped. They count from one, as lines of a text file or a
    /// sheet, and as rows of any other table.
    /// </summary>
    public IReadOnlyList<int> Lines => note.Lines;

    /// <inheritdoc/>
    public override string ToString() => Message;
}
