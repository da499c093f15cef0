using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Building;

/// <summary>The bytes of one cached model: its key, its image, and a hash of both.</summary>
internal static class CacheEntry
{
    private const ulong FnvOffsetBasis = 0xCBF29CE484222325;
    private const ulong FnvPrime = 0x100000001B3;

    /// <summary>FNV-1a, which spares a cached run the loading of the platform's cryptography.</summary>
    public static ulong Hash(ReadOnlySpan<byte> bytes)
    {
        ulong hash = FnvOffsetBasis;
        foreach (byte next in bytes)
            hash = (hash ^ next) * FnvPrime;
        return hash;
    }

    public static byte[] Encode(ModelImage image, string key)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write(key);
        writer.Write(image.CSharp);
        Write(writer, image.Warnings);
        writer.Write(image.Assembly.Length);
        writer.Write(image.Assembly);
        writer.Write(Hash(stream.ToArray()));
        return stream.ToArray();
    }

    /// <summary>Null if the entry is damaged, or is another key's.</summary>
    public static ModelImage? Decode(byte[] entry, string key)
    {
        int length = entry.Length - sizeof(ulong);
        if (length <= 0 || BitConverter.ToUInt64(entry, length) != Hash(entry.AsSpan(0, length)))
            return null;

        using var reader = new BinaryReader(new MemoryStream(entry));
        if (reader.ReadString() != key)
            return null;

        string csharp = reader.ReadString();
        return new(csharp, ReadWarnings(reader), reader.ReadBytes(reader.ReadInt32()));
    }

    private static void Write(BinaryWriter writer, ProgramWarnings warnings)
    {
        writer.Write(warnings.Certain.Length);
        foreach (Diagnostic warning in warnings.Certain)
            Write(writer, warning);

        writer.Write(warnings.Pending.Length);
        foreach (PendingWarning pending in warnings.Pending)
        {
            writer.Write((int)pending.Test);
            writer.Write(pending.Variable);
            Write(writer, pending.Warning);
        }

        writer.Write(warnings.PriorLines.Length);
        foreach (int line in warnings.PriorLines)
            writer.Write(line);
    }

    private static void Write(BinaryWriter writer, Diagnostic warning)
    {
        writer.Write(warning.Kind);
        writer.Write(warning.Span.Start);
        writer.Write(warning.Span.End);
        writer.Write(warning.Message);
        writer.Write(warning.Fix ?? "");
    }

    private static ProgramWarnings ReadWarnings(BinaryReader reader)
    {
        var certain = new Diagnostic[reader.ReadInt32()];
        for (int i = 0; i < certain.Length; i++)
            certain[i] = ReadWarning(reader);

        var pending = new PendingWarning[reader.ReadInt32()];
        for (int i = 0; i < pending.Length; i++)
            pending[i] = new((DataTest)reader.ReadInt32(), reader.ReadString(), ReadWarning(reader));

        int[] priorLines = new int[reader.ReadInt32()];
        for (int i = 0; i < priorLines.Length; i++)
            priorLines[i] = reader.ReadInt32();
        return new(certain, pending, priorLines);
    }

    private static Diagnostic ReadWarning(BinaryReader reader)
    {
        string kind = reader.ReadString();
        var span = new TextSpan(reader.ReadInt32(), reader.ReadInt32());
        string message = reader.ReadString();
        string fix = reader.ReadString();
        return new(IsError: false, kind, span, message, fix.Length > 0 ? fix : null);
    }
}
