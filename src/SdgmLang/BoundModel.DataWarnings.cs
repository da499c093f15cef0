namespace SdgmLang;

public sealed partial class BoundModel
{
    /// <summary>What reading the data had to report, each with its kind and its place.</summary>
    public IReadOnlyList<DataWarning> DataWarnings => [.. values.Report.All.Select(note => new DataWarning(note))];
}
