using System.IO.Compression;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>Unpacks a gzip file whole, or not at all.</summary>
internal static class Gzip
{
    // A part can end in this many zeros of its own: an empty block, a CRC and a length.
    private const int MaxClosingZeros = 9;

    // It repeats, so that it never stands as it is in its packed form.
    private static ReadOnlySpan<byte> Marker => "the end, the end, the end, the end, the end"u8;

    public static ArraySegment<byte> Unpack(string path, ReadOnlySpan<byte> packed)
    {
        // Zeros may pad the file, and gzip ignores them.
        int unpadded = packed.TrimEnd((byte)0).Length;
        for (int length = Math.Min(packed.Length, unpadded + MaxClosingZeros); length >= unpadded; length--)
        {
            if (TryUnpack(path, packed[..length]) is { } whole && !LacksLastBlock(packed[..length]))
                return whole;
        }

        throw DataException.In(path, "the gzip file is damaged or cut short");
    }

    /// <summary>
    /// The library checks the CRC and the length that close each part, but ends a cut stream in silence. So one more
    /// part is put after the file's. It comes out only if all before it were whole.
    /// </summary>
    private static ArraySegment<byte>? TryUnpack(string path, ReadOnlySpan<byte> packed)
    {
        using var extended = new MemoryStream();
        extended.Write(packed);
        using (var packer = new GZipStream(extended, CompressionLevel.SmallestSize, leaveOpen: true))
            packer.Write(Marker);
        extended.Position = 0;
        try
        {
            using var unpacker = new GZipStream(extended, CompressionMode.Decompress);
            ArraySegment<byte> all = DataFile.ReadAll(path, unpacker, 0);
            if (all.AsSpan().EndsWith(Marker))
                return all[..^Marker.Length];
            return null;
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    // bgzip writes many parts, and an empty one to show that there are no more.
    private static bool LacksLastBlock(ReadOnlySpan<byte> packed) =>
        packed is [_, _, _, 4, _, _, _, _, _, _, 6, 0, (byte)'B', (byte)'C', ..] and not [.., 0, 0, 0, 0];
}
