using Sdgm.Data.Tables;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>Somewhere that data comes from. It may be read many times, and from many threads.</summary>
internal interface IDataInput
{
    /// <summary>In messages.</summary>
    string Name { get; }

    IFileContent Read(ReadRequest wanted, NoteList notes);
}

/// <summary>A file that is read afresh each time, or a stream that was read once.</summary>
internal sealed class FileInput(string name, DataFile? kept = null) : IDataInput
{
    public string Name { get; } = name;

    public IFileContent Read(ReadRequest wanted, NoteList notes)
    {
        DataFile file = kept ?? Open();
        IFileContent content = wanted.Formats.First(format => format.Recognises(file)).Read(file, wanted);
        notes.Add(file.Note);
        return content;
    }

    private DataFile Open()
    {
        using FileStream stream = File.OpenRead(Name);
        var file = new DataFile(Name, stream);

        // A pipe gives its bytes only once.
        kept = stream.CanSeek ? null : file;
        return file;
    }
}

/// <summary>Columns of one length that are in memory.</summary>
internal sealed class MemoryInput(string name, Column[] columns) : IDataInput
{
    public string Name { get; } = name;

    public IFileContent Read(ReadRequest wanted, NoteList notes) => Table.OfRows(Name, columns, columns[0].Count);
}
