using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;

namespace Sdgm.Formats;

/// <summary>A user's file, read once. It is the one place where bytes become text.</summary>
internal sealed class DataFile
{
    // The text must fit in one string.
    private const long MostBytes = 1_000_000_000;
    private const int WesternCodePage = 1252;
    private const char ByteOrderMark = '\uFEFF';
    private const char DosEndOfFile = '\x1A';

    private readonly ArraySegment<byte> content;

    public DataFile(string path)
    {
        Path = path;
        using var copy = new MemoryStream();
        using FileStream file = File.OpenRead(path);
        if (file.CanSeek)
        {
            if (file.Length > MostBytes)
                throw new DataException(
                    $"{path}: the file has {file.Length:N0} bytes, and the limit is {MostBytes:N0}"
                );
            copy.Capacity = (int)file.Length;
        }

        file.CopyTo(copy);
        content = new(copy.GetBuffer(), 0, (int)copy.Length);
    }

    public string Path { get; }

    public ReadOnlySpan<byte> Bytes => content;

    /// <summary>
    /// Honours a byte-order mark, spots UTF-16 without one, and takes what is not UTF-8 as Windows-1252.
    /// </summary>
    public string Text => field ??= Decode();

    public static string ReadText(string path) => new DataFile(path).Text;

    public bool HasExtension(string extension) =>
        System.IO.Path.GetExtension(Path).Equals(extension, StringComparison.OrdinalIgnoreCase);

    // Apart, so that other files never load the code pages.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Encoding Windows1252() => CodePagesEncodingProvider.Instance.GetEncoding(WesternCodePage)!;

    private string Decode()
    {
        bool isZip = Bytes is [0x50, 0x4B, 3, 4, ..];
        bool isOldWorkbook = Bytes is [0xD0, 0xCF, 0x11, 0xE0, ..];
        bool isGzip = Bytes is [0x1F, 0x8B, ..];
        if (isZip || isOldWorkbook || isGzip)
            throw new DataException(
                $"{Path}: this is a workbook or an archive, not text; save it as CSV, or unpack it"
            );

        Encoding encoding = Bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => Utf8.IsValid(Bytes) ? Encoding.UTF8 : Windows1252(),
        };
        string text = encoding.GetString(Bytes).TrimStart(ByteOrderMark).TrimEnd('\0', DosEndOfFile);
        if (text.Contains('\0', StringComparison.Ordinal))
            throw new DataException($"{Path}: this is not a text file");
        return text;
    }
}
