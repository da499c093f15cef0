namespace Sdgm.Formats;

/// <summary>What a data file holds: <see cref="NamedValues"/>, or a <see cref="Table"/>.</summary>
internal interface IFileContent;

internal sealed record NamedValues(List<NamedValue> Values) : IFileContent;

/// <summary>A format of data files. A new one implements this, and is listed in <see cref="DataFormats"/>.</summary>
internal interface IDataFormat
{
    bool Recognises(DataFile file);

    /// <summary>A table needs to keep only the wanted columns.</summary>
    IFileContent Read(DataFile file, IReadOnlyCollection<string> wantedColumns);
}
