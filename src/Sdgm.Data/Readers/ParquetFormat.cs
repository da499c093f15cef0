using Apache.Arrow.Ipc;
using ParquetSharp;
using ParquetSharp.Arrow;
using Sdgm.Data.Tables;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>
/// Reads Parquet through Arrow's own C++ library, which restores the order of categories. Only <see cref="Batches"/>
/// names its types, so other files never load it.
/// </summary>
internal sealed class ParquetFormat : IDataFormat
{
    // A table's first column may be called PAR1, and no text has the control character that follows in Parquet.
    public bool Recognises(DataFile file) =>
        file.Bytes is [(byte)'P', (byte)'A', (byte)'R', (byte)'1' or (byte)'E', var next, ..]
        && (next == 0x15 || file.Bytes.EndsWith(file.Bytes[..4]));

    public IFileContent Read(DataFile file, ReadRequest wanted) =>
        DataFormats.Guarded(file, "Parquet", () => Batches(file, wanted));

    private static Table Batches(DataFile file, ReadRequest wanted)
    {
        using var properties = ReaderProperties.GetDefaultReaderProperties();
        properties.EnablePageChecksumVerification();
        using var reader = new FileReader(file.Open(), properties);
        using ParquetFileReader parquet = reader.ParquetReader;
        var table = new ArrowTable(file.Path, reader.Schema, parquet.FileMetaData.KeyValueMetadata);
        table.CheckSize(parquet.FileMetaData.NumRows);
        if (wanted.WantsOnlyHeader)
            return table.Finish();

        using IArrowArrayStream batches = reader.GetRecordBatchReader();
        table.AddAll(() => batches.ReadNextRecordBatchAsync().AsTask().GetAwaiter().GetResult());
        Table whole = table.Finish();
        if (whole.Lines.Count != parquet.FileMetaData.NumRows)
            throw new InvalidDataException("it does not have the rows that it declares");
        return whole;
    }
}
