using Sdgm.Data.Text;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

internal static class DataFormats
{
    /// <summary>The first that recognises a file reads it. The last takes any text.</summary>
    public static IReadOnlyList<IDataFormat> All { get; } =
    [
        new ParquetFormat(),
        new ArrowFormat(),
        new ForeignFormats(),
        new WorkbookFormat(),
        new JsonRecordsFormat(),
        new JsonFormat(),
        new RDumpFormat(),
        new DelimitedFormat(),
    ];

    /// <summary>Runs a library, which fails in many ways on a file that is not what it expects.</summary>
    public static T Guarded<T>(DataFile file, string format, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (failure is not DataException)
        {
            string cause = failure.GetBaseException().Message.Split('\n')[0].TrimEnd('.', ' ');
            throw DataException.In(
                file.Path,
                $"this cannot be read as {format}, and may be damaged or cut short "
                    + $"({Characters.Replacing(cause, char.IsControl, ' ')}); save it again, or as CSV"
            );
        }
    }
}
