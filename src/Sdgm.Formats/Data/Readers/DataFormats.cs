namespace Sdgm.Formats;

internal static class DataFormats
{
    /// <summary>The first that recognises a file reads it. The last takes any text.</summary>
    public static IReadOnlyList<IDataFormat> All { get; } = [new JsonFormat(), new DelimitedFormat()];
}
