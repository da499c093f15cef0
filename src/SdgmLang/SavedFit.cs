using Sdgm.Output.Documents;
using Sdgm.Output.Folders;
using Sdgm.Output.Formats;
using Sdgm.Output.Tables;

namespace SdgmLang;

/// <summary>Draws apart from the run that made them: an output folder, Stan CSV files, or predictions.</summary>
public sealed class SavedFit : PosteriorDraws
{
    internal SavedFit(FitContents contents)
        : base(contents) { }

    internal SavedFit(StoredDraws draws, IReadOnlyList<string> warnings)
        : base(FitContents.Of(draws) with { Outcome = new() { Warnings = warnings } }) { }

    /// <summary>That of the fit, or null for bare draws.</summary>
    public Verdict? Verdict => Contents.Outcome.Grade is { } grade ? VerdictOf(grade) : null;

    /// <summary>Opens the output folder of a run or a sample, from this release or any before.</summary>
    /// <exception cref="SdgmException">It is not one, or is damaged.</exception>
    public static SavedFit Open(string folder) => new(Translating(() => StoredFit.Read(folder)));

    /// <summary>Opens Stan CSV files, one for each chain.</summary>
    /// <exception cref="SdgmException">They are not of that form, or do not agree.</exception>
    public static SavedFit OpenCsv(IReadOnlyList<string> files)
    {
        ArgumentOutOfRangeException.ThrowIfZero(files.Count);
        StoredDraws read = Translating(() => DrawsCsv.Read(files));
        return new(FitContents.Of(read) with { Outcome = new() { IsExact = read.Chains > 0 } });
    }

    /// <summary>Writes summary.csv and draws.csv. A folder that holds a fit is refused.</summary>
    public void Save(string destination) =>
        Translating(() =>
        {
            new OutputFolder(destination).Save(Contents.Summaries.Value, Stored);
            return destination;
        });

    /// <summary>The summaries as a table, abridged.</summary>
    public override string ToString() => new SummaryTable(Contents.Summaries.Value).ToText();
}
