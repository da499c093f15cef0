using Sdgm.Results.Verdicts;

namespace Sdgm.Output.Wording;

/// <summary>A finding as its reader sees it.</summary>
internal sealed record WordedFinding(string Kind, Grade Grade, string? Variable, string Text);

/// <summary>A verdict in words.</summary>
/// <param name="Grade">That of the worst finding.</param>
/// <param name="Findings">The worst come first.</param>
/// <param name="Sentence">The reason for the grade, and what to do next.</param>
/// <param name="Warnings">The faults, then what the data and the model had to report, and then the other notes.</param>
internal sealed record WordedVerdict(
    Grade Grade,
    IReadOnlyList<WordedFinding> Findings,
    string Sentence,
    IReadOnlyList<string> Warnings
)
{
    public static WordedVerdict Of(Findings findings, Sentences sentences, IEnumerable<string> otherWarnings)
    {
        static bool IsPraise(Finding finding) => finding is FitAgrees or ChainsAgree;
        List<Finding> shown = [.. findings.All.Where(each => findings.Grade == Grade.Good || !IsPraise(each))];
        List<Finding> faults = shown.FindAll(each => each.Grade != Grade.Good);
        IEnumerable<Finding> notes = shown.Where(each => each.Grade == Grade.Good && !IsPraise(each));
        return new(
            findings.Grade,
            shown.ConvertAll(each => new WordedFinding(each.Kind, each.Grade, each.Variable, sentences.Of(each))),
            sentences.Of(faults.FirstOrDefault() ?? shown.First(IsPraise)),
            [.. faults.Select(sentences.Of), .. otherWarnings, .. notes.Select(sentences.Of)]
        );
    }
}
