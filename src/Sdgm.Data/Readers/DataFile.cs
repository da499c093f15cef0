using System.Buffers;
using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>A user's file, read once. It is the one place where bytes become text.</summary>
internal sealed class DataFile
{
    // The text must fit in one string.
    public const long MostBytes = 1_000_000_000;

    private const int BufferBytes = 1 << 16;
    private const int WesternCodePage = 1252;
    private const char ByteOrderMark = '\uFEFF';
    private const char DosEndOfFile = '\x1A';

    private readonly ArraySegment<byte> content;

    public DataFile(string path)
    {
        Path = path;
        using FileStream file = File.OpenRead(path);
        long length = file.CanSeek ? file.Length : 0;
        if (length > MostBytes)
            throw new DataException($"{path}: the file has {length:N0} bytes, and the limit is {MostBytes:N0}");

        content = ReadAll(file, (int)length);
        if (Bytes is [0x1F, 0x8B, ..])
            content = Unzipped();
    }

    public string Path { get; }

    /// <summary>Unpacked, if it was gzipped.</summary>
    public ReadOnlySpan<byte> Bytes => content;

    /// <summary>What the user should know of how its text was read.</summary>
    public string? Note { get; private set; }

    public bool IsZip => Bytes is [0x50, 0x4B, 3, 4, ..];

    public bool IsOldWorkbook => Bytes is [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>
    /// Honours a byte-order mark, spots UTF-16 without one, and takes what is not UTF-8 as Windows-1252.
    /// </summary>
    public string Text => field ??= Decode();

    public static string ReadText(string path) => new DataFile(path).Text;

    public Stream Open() => new MemoryStream(content.Array!, 0, content.Count, writable: false);

    public bool HasExtension(string extension) =>
        Path.EndsWith(extension, StringComparison.OrdinalIgnoreCase)
        || Path.EndsWith($"{extension}.gz", StringComparison.OrdinalIgnoreCase);

    // Apart, so that other files never load the code pages.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Encoding Windows1252() => CodePagesEncodingProvider.Instance.GetEncoding(WesternCodePage)!;

    private ArraySegment<byte> ReadAll(Stream stream, int capacity)
    {
        using var copy = new MemoryStream(capacity);
        byte[] buffer = new byte[BufferBytes];
        for (int count = stream.Read(buffer); count > 0; count = stream.Read(buffer))
        {
            if (copy.Length + count > MostBytes)
                throw new DataException($"{Path}: the file holds more than the limit of {MostBytes:N0} bytes");
            copy.Write(buffer, 0, count);
        }

        return new(copy.GetBuffer(), 0, (int)copy.Length);
    }

    // Apart, so that other files never load the library.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private ArraySegment<byte> Unzipped()
    {
        string damage = $"{Path}: the gzip file is damaged or cut short";
        try
        {
            using var stream = new GZipStream(Open(), CompressionMode.Decompress);
            ArraySegment<byte> whole = ReadAll(stream, 0);

            // The library ends a cut stream in silence. A whole one closes with the length of its last part.
            bool isWhole = Bytes.Length > sizeof(uint) && BitConverter.ToUInt32(Bytes[^sizeof(uint)..]) <= whole.Count;
            return isWhole ? whole : throw new DataException(damage);
        }
        catch (InvalidDataException)
        {
            throw new DataException(damage);
        }
    }

    /// <summary>
    /// Bytes that are not all UTF-8 are Windows-1252, unless more of their letters are UTF-8 than not.
    /// </summary>
    private string DecodeMixed()
    {
        Encoding western = Windows1252();
        var text = new StringBuilder(Bytes.Length);
        int letters = 0;
        List<int> strays = [];
        for (int at = 0; at < Bytes.Length; )
        {
            bool isValid = Rune.DecodeFromUtf8(Bytes[at..], out Rune letter, out int length) == OperationStatus.Done;
            if (!isValid)
                strays.Add(at);
            letters += isValid && length > 1 ? 1 : 0;
            if (isValid && letter.IsBmp)
                text.Append((char)letter.Value);
            else
                text.Append(isValid ? letter.ToString() : western.GetString(Bytes.Slice(at, length)));
            at += length;
        }

        if (letters == 0)
            return western.GetString(Bytes);

        bool isUtf8 = letters >= strays.Count;
        int line = Bytes[..strays[0]].Count((byte)'\n') + 1;
        string reading = isUtf8 ? "only such bytes were" : "the whole file was";
        Note =
            $"{Path}:{line}: the file mixes UTF-8 with other bytes, and {reading} read as Windows-1252; "
            + "check its labels.";
        return isUtf8 ? text.ToString() : western.GetString(Bytes);
    }

    private string Decode()
    {
        if (IsZip || IsOldWorkbook)
            throw new DataException($"{Path}: this is a workbook or an archive, not text");

        Encoding? encoding = Bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(Bytes) ? Encoding.UTF8 : null,
        };
        string text = (encoding?.GetString(Bytes) ?? DecodeMixed())
            .TrimStart(ByteOrderMark)
            .TrimEnd('\0', DosEndOfFile);
        if (text.Contains('\0', StringComparison.Ordinal))
            throw new DataException($"{Path}: this is not a text file");
        return text;
    }
}
