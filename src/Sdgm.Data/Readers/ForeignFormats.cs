using Sdgm.Data.Text;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>Names the formats that are not read, and says how to convert each.</summary>
internal sealed class ForeignFormats : IDataFormat
{
    private static string Unpack => $"unpack it, or {OptionNames.Current.Pipe}";

    // As far as the signature of a SAS file, or the type of an OpenDocument one, can reach.
    private const int OpeningBytes = 256;

    public bool Recognises(DataFile file) => Describe(file) is not null;

    public IFileContent Read(DataFile file, ReadRequest wanted) =>
        throw DataException.In(file.Path, $"this is {Describe(file)}");

    private static string? Describe(DataFile file)
    {
        ReadOnlySpan<byte> opening = file.Bytes[..Math.Min(file.Bytes.Length, OpeningBytes)];
        if (opening.StartsWith("<stata_dta>"u8) || opening is [>= 102 and <= 115, 1 or 2, 1, ..])
            return Unread("a Stata file", ThroughHaven("dta"));
        if (opening.StartsWith("$FL2"u8) || opening.StartsWith("$FL3"u8))
            return Unread("an SPSS file", ThroughHaven("sav"));
        if (opening.IndexOf("SPSS PORT FILE"u8) >= 0)
            return Unread("a portable SPSS file", ThroughHaven("por"));
        if (opening is [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xC2, 0xEA, 0x81, ..])
            return Unread("a SAS file", ThroughHaven("sas"));
        if (opening.StartsWith("HEADER RECORD*******"u8))
            return Unread("a SAS transport file", ThroughHaven("xpt"));
        if (opening.StartsWith("X\n\0\0\0"u8) || opening.StartsWith("RDX2\n"u8) || opening.StartsWith("RDX3\n"u8))
            return Unread("a binary file of R", "load it in R, and save the table with write.csv");
        if (opening.StartsWith("FEA1"u8) && file.Bytes.EndsWith("FEA1"u8))
            return Unread("a file in version 1 of Feather", "save it again in version 2, or as Parquet");
        if (opening is [0x80, 4 or 5, 0x95, ..])
            return Unread("a pickle of Python", "load it there, and save the table with to_parquet or to_csv");
        if (file.IsZip && opening.IndexOf("opendocument"u8) >= 0)
            return Unread("an OpenDocument file", "save it as an Excel workbook or as CSV");
        if (opening is [(byte)'B', (byte)'Z', (byte)'h', _, (byte)'1', (byte)'A', (byte)'Y', ..])
            return Unread("a bzip2 file", Unpack);
        if (opening is [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', ..])
            return Unread("an xz file", Unpack);
        return opening is [0x28, 0xB5, 0x2F, 0xFD, ..] ? Unread("a Zstandard file", Unpack) : null;
    }

    private static string Unread(string format, string advice) => $"{format}, which is not read; {advice}";

    private static string ThroughHaven(string ending) =>
        $"export it as CSV, or convert it in R with write.csv(haven::as_factor(haven::read_{ending}(\"FILE\")), "
        + "\"data.csv\")";
}
