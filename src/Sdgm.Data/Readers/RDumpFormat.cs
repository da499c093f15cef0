using System.Text.RegularExpressions;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>Reads R's dump format, as <c>dump</c> and rstan's <c>stan_rdump</c> write it.</summary>
internal sealed partial class RDumpFormat : IDataFormat
{
    // An assignment must come within so many characters, after nothing but comments.
    private const int LongestOpening = 1 << 16;

    public bool Recognises(DataFile file)
    {
        ReadOnlySpan<char> opening = file.Text.AsSpan(0, Math.Min(file.Text.Length, LongestOpening));
        bool isNamedSo = file.HasExtension(".R") || file.HasExtension(".dump") || file.HasExtension(".rdump");
        return (isNamedSo && opening.Contains('='))
            || (opening.Contains("<-", StringComparison.Ordinal) && Assignment().IsMatch(opening));
    }

    public IFileContent Read(DataFile file, ReadRequest wanted) =>
        new NamedValues(new RDumpParser(file.Path, file.Text).ReadAll());

    [GeneratedRegex("""\A(?>\s+|#[^\r\n]*)*["'`]?[\w.]+["'`]?\s*<-""")]
    private static partial Regex Assignment();
}
