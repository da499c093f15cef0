using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;

namespace Sdgm.Formats;

/// <summary>The one place where a file's bytes become text.</summary>
internal static class TextFile
{
    private const long MostBytes = 1_000_000_000;

    /// <summary>Honours a byte-order mark, spots UTF-16 without one, and takes what is not UTF-8 to be Windows-1252.</summary>
    public static string Read(string path)
    {
        using var content = new MemoryStream();
        using (FileStream file = File.OpenRead(path))
        {
            if (file.CanSeek && file.Length > MostBytes)
                throw new DataException(
                    $"{path}: the file has {file.Length:N0} bytes, and the limit is {MostBytes:N0}"
                );
            if (file.CanSeek)
                content.Capacity = (int)file.Length;
            file.CopyTo(content);
        }

        ReadOnlySpan<byte> bytes = content.GetBuffer().AsSpan(0, (int)content.Length);
        if (bytes is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] or [0x1F, 0x8B, ..])
            throw new DataException(
                $"{path}: this is a workbook or an archive, not text; save it as CSV, or unpack it"
            );
        Encoding encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => bytes is [0xEF, 0xBB, 0xBF, ..] || Utf8.IsValid(bytes) ? Encoding.UTF8 : Windows1252(),
        };
        string text = encoding.GetString(bytes).TrimStart('\uFEFF').TrimEnd('\0', '\x1A');
        return text.Contains('\0', StringComparison.Ordinal)
            ? throw new DataException($"{path}: this is not a text file")
            : text;
    }

    // Apart, so that other files never load the code pages.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Encoding Windows1252() => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
}
