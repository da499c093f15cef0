using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;
using Sdgm.Data.Text;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>A user's file, read once. It is the one place where bytes become text.</summary>
internal sealed class DataFile
{
    // The text must fit in one string.
    public const long MaxBytes = 1_000_000_000;

    private const int BufferBytes = 1 << 16;
    private const int WesternCodePage = 1252;
    private const char ByteOrderMark = '\uFEFF';
    private const char DosEndOfFile = '\x1A';

    private readonly ArraySegment<byte> content;

    /// <summary>Reads a stream to its end. The path is only its name in messages.</summary>
    public DataFile(string path, Stream stream)
    {
        Path = path;
        long length = stream.CanSeek ? stream.Length - stream.Position : 0;
        if (length > MaxBytes)
            throw DataException.In(
                path,
                $"the file has {Numbers.Count(length)} bytes, and the limit is {Numbers.Count(MaxBytes)}"
            );

        content = ReadAll(path, stream, (int)length);
        if (Bytes is [0x1F, 0x8B, ..])
            content = Gzip.Unpack(path, content);
    }

    public string Path { get; }

    /// <summary>Unpacked, if it was gzipped.</summary>
    public ReadOnlySpan<byte> Bytes => content;

    /// <summary>What the user should know of how its text was read.</summary>
    public Note? Note { get; private set; }

    public bool IsZip => Bytes is [0x50, 0x4B, 3, 4, ..];

    public bool IsOldWorkbook => Bytes is [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>
    /// Honours a byte-order mark, spots UTF-16 without one, and takes what is not UTF-8 as Windows-1252.
    /// </summary>
    public string Text => field ??= Decode();

    public static string ReadText(string path)
    {
        using FileStream stream = File.OpenRead(path);
        return new DataFile(path, stream).Text;
    }

    public static ArraySegment<byte> ReadAll(string path, Stream stream, int capacity)
    {
        using var copy = new MemoryStream(capacity);
        byte[] buffer = new byte[BufferBytes];
        for (int count = stream.Read(buffer); count > 0; count = stream.Read(buffer))
        {
            if (copy.Length + count > MaxBytes)
                throw DataException.In(path, $"the file holds more than the limit of {Numbers.Count(MaxBytes)} bytes");
            copy.Write(buffer, 0, count);
        }

        return new(copy.GetBuffer(), 0, (int)copy.Length);
    }

    public Stream Open() => new MemoryStream(content.Array!, 0, content.Count, writable: false);

    public bool HasExtension(string extension) =>
        Path.EndsWith(extension, StringComparison.OrdinalIgnoreCase)
        || Path.EndsWith($"{extension}.gz", StringComparison.OrdinalIgnoreCase);

    // Apart, so that other files never load the code pages.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Encoding Windows1252() => CodePagesEncodingProvider.Instance.GetEncoding(WesternCodePage)!;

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
        if (strays is [var only] && Rune.DecodeFromUtf8(Bytes[only..], out _, out _) == OperationStatus.NeedMoreData)
            throw DataException.In(Path, "the file is cut short, in the middle of a UTF-8 character");

        bool isUtf8 = letters >= strays.Count;
        int line = Bytes[..strays[0]].Count((byte)'\n') + 1;
        string reading = isUtf8 ? "only such bytes were" : "the whole file was";
        string message =
            $"{Path}:{line}: the file mixes UTF-8 with other bytes, and {reading} read as Windows-1252; "
            + "check its labels.";
        Note = new(NoteKind.Encoding, message) { Source = Path, Lines = [line] };
        return isUtf8 ? text.ToString() : western.GetString(Bytes);
    }

    private string Decode()
    {
        if (IsZip || IsOldWorkbook)
            throw DataException.In(Path, "this is a workbook or an archive, not text");

        Encoding? encoding = Bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(Bytes) ? Encoding.UTF8 : null,
        };
        string whole = (encoding?.GetString(Bytes) ?? DecodeMixed()).TrimStart(ByteOrderMark);
        string text = whole.TrimEnd('\0', DosEndOfFile);
        if (text.IndexOf('\0', StringComparison.Ordinal) is >= 0 and var zero)
            throw DataException.At(
                Path,
                text.AsSpan(0, zero).Count('\n') + 1,
                "there is a zero byte here, so this is not a text file, or is a damaged one"
            );
        if (encoding is UnicodeEncoding && Bytes.Length % sizeof(char) != 0)
            throw DataException.In(Path, "the file is damaged or cut short, in the middle of a UTF-16 character");

        // One zero may close a text. More are padding, or what is left where a write was interrupted.
        if (whole.AsSpan(text.Length).Count('\0') <= 1)
            return text;
        if (text is not [.., '\n' or '\r' or '}' or ']'])
            throw DataException.In(Path, "the file is cut short: its last line breaks off, and zero bytes follow");
        string message = $"{Path} ends in zero bytes, as a file does that was cut short; check its last rows.";
        Note = new(NoteKind.Encoding, message) { Source = Path };
        return text;
    }
}
