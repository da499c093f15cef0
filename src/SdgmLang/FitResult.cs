using Sdgm.Output.Documents;
using Sdgm.Output.Folders;
using Sdgm.Output.Tables;
using Sdgm.Results.Fits;

namespace SdgmLang;

/// <summary>How far a result can be trusted.</summary>
public enum Verdict
{
    /// <summary>Use it as it is.</summary>
    Good,

    /// <summary>Some of it is somewhat off, or could not be confirmed.</summary>
    Approximate,

    /// <summary>Do not rely on it.</summary>
    Poor,
}

/// <summary>The result of a fit or a sample.</summary>
public sealed class FitResult : PosteriorDraws
{
    private readonly FitDocument document;
    private readonly bool wasInterrupted;

    internal FitResult(FitDocument document, bool wasInterrupted)
        : base(document.Contents())
    {
        this.document = document;
        this.wasInterrupted = wasInterrupted;
    }

    /// <summary>The names of the files that saving may write, replace or remove, but for a formula's model.</summary>
    public static IReadOnlyList<string> FileNames => OutputFolder.ResultFiles;

    /// <summary>How far it can be trusted.</summary>
    public Verdict Verdict => VerdictOf(document.Worded.Grade);

    internal Posterior Posterior => document.Posterior;

    /// <summary>
    /// The draws of one element or column. In a sample, draw i is from chain i mod 8. A very large variable keeps only
    /// some.
    /// </summary>
    public override double[] Draws(string name) =>
        Positions.TryGetValue(name, out int output) ? Posterior.Draws[output] : base.Draws(name);

    /// <summary>Writes the output folder, whole or not at all. Nothing in this result changes.</summary>
    public void Save(string folder, bool withDraws = true) => Save(folder, withDraws, warn: _ => { });

    /// <summary>
    /// Saves, and hands on each warning of the saving itself, such as of draws that were left out. The folder holds
    /// those too.
    /// </summary>
    public void Save(string folder, bool withDraws, Action<string> warn)
    {
        foreach (string warning in new OutputFolder(folder).Save(document, withDraws, keepsEarlier: wasInterrupted))
            warn(warning);
    }

    /// <summary>The table that <c>sdgmc</c> prints: globals first, locals abridged, and then the diagnostics.</summary>
    public override string ToString()
    {
        var table = new SummaryTable(document, isForReport: false);
        return $"{table.ToText()}\n{SummaryTable.Diagnostics(Posterior)}";
    }
}
