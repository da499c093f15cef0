namespace Sdgm.Formats;

internal sealed record MatrixRequest(string Name, string Formula);

/// <summary>All that a user said about the data.</summary>
internal sealed class DataRequest
{
    public List<string> Files { get; } = [];

    public List<NamedValue> Values { get; } = [];

    public List<MatrixRequest> Matrices { get; } = [];

    public bool DropsMissing { get; set; }

    public char? DecimalMark { get; set; }

    public IReadOnlyList<IDataFormat> Formats { get; init; } = DataFormats.All;
}
