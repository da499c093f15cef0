using Apache.Arrow.Compression;
using Apache.Arrow.Ipc;
using Sdgm.Data.Tables;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>
/// Reads Arrow's files, which are also called Feather, and its streams. Only <see cref="Batches"/> names the library's
/// types, so other files never load it.
/// </summary>
internal sealed class ArrowFormat : IDataFormat
{
    private static ReadOnlySpan<byte> FileStart => "ARROW1\0\0"u8;

    private static ReadOnlySpan<byte> FileEnd => "ARROW1"u8;

    private static ReadOnlySpan<byte> StreamStart => [0xFF, 0xFF, 0xFF, 0xFF];

    private static ReadOnlySpan<byte> StreamEnd => [0xFF, 0xFF, 0xFF, 0xFF, 0, 0, 0, 0];

    public bool Recognises(DataFile file) => file.Bytes.StartsWith(FileStart) || file.Bytes.StartsWith(StreamStart);

    public IFileContent Read(DataFile file, ReadRequest wanted) =>
        DataFormats.Guarded(file, "Arrow", () => Batches(file, wanted));

    private static Table Batches(DataFile file, ReadRequest wanted)
    {
        bool isFile = file.Bytes.StartsWith(FileStart);
        if (!file.Bytes.EndsWith(isFile ? FileEnd : StreamEnd))
            throw new InvalidDataException("it lacks the mark of its end");

        var codecs = new CompressionCodecFactory();
        using Stream stream = file.Open();
        using ArrowStreamReader reader = isFile
            ? new ArrowFileReader(stream, codecs)
            : new ArrowStreamReader(stream, codecs);
        var table = new ArrowTable(file.Path, reader.Schema, reader.Schema.Metadata);
        if (wanted.WantsOnlyHeader)
            return table.Finish();

        table.AddAll(reader.ReadNextRecordBatch);
        if (!isFile && stream.Position != stream.Length)
            throw new InvalidDataException("more follows the end of its stream");
        return table.Finish();
    }
}
