using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

internal static class DataFormats
{
    /// <summary>The first that recognises a file reads it. The last takes any text.</summary>
    public static IReadOnlyList<IDataFormat> All { get; } =
    [new WorkbookFormat(), new JsonRecordsFormat(), new JsonFormat(), new RDumpFormat(), new DelimitedFormat()];

    public static IFileContent Read(
        string path,
        ReadRequest wanted,
        IReadOnlyList<IDataFormat> formats,
        List<string> notes
    )
    {
        var file = new DataFile(path);
        IFileContent content = formats.First(format => format.Recognises(file)).Read(file, wanted);
        if (file.Note is { } note)
            notes.Add(note);
        return content;
    }
}
