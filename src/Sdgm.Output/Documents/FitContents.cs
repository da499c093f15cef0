namespace Sdgm.Output.Documents;

/// <summary>
/// A result as plain data, in one form whether it was just made or has been read back. Its large parts are gathered
/// when they are first wanted.
/// </summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Summaries">Of every element.</param>
/// <param name="Draws">Of the elements that have kept them all.</param>
internal sealed record FitContents(string Name, Lazy<List<StoredSummary>> Summaries, Lazy<StoredDraws> Draws)
{
    public FitOutcome Outcome { get; init; } = new();

    /// <summary>Null for bare draws and predictions.</summary>
    public FitInputs? Inputs { get; init; }

    public static FitContents Of(StoredDraws draws, Func<int, string>? labelOf = null) =>
        new("the draws", new(() => draws.Summarise(labelOf ?? (_ => ""))), new(draws));
}
