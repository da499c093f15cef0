using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>
/// The names that show which line of a table is its header, and the sheet of a workbook or null for the first.
/// </summary>
internal sealed record ReadRequest(IReadOnlyCollection<string> Columns, string? Sheet = null)
{
    /// <summary>A format may then leave the rows unread.</summary>
    public bool WantsOnlyHeader { get; init; }

    /// <summary>
    /// Whether a row with no value at all is a row of missing values. Otherwise it is skipped, with a note.
    /// </summary>
    public bool KeepsEmptyRows { get; init; }

    public IReadOnlyList<IDataFormat> Formats { get; init; } = DataFormats.All;
}

/// <summary>A format of data files. A new one implements this, and is listed in <see cref="DataFormats"/>.</summary>
internal interface IDataFormat
{
    bool Recognises(DataFile file);

    IFileContent Read(DataFile file, ReadRequest wanted);
}
