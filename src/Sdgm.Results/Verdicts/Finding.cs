namespace Sdgm.Results.Verdicts;

/// <summary>How far a result can be trusted, from best to worst.</summary>
internal enum Grade
{
    Good,
    Approximate,
    Poor,
}

/// <summary>One thing that a verdict rests on. It holds no sentence: the output layer words it.</summary>
/// <param name="Kind">Its name in fit.json.</param>
/// <param name="Grade">The best grade that a result with this finding can have.</param>
internal abstract record Finding(string Kind, Grade Grade)
{
    /// <summary>The element or variable that it is about, if it is about one.</summary>
    public string? Variable { get; init; }

    /// <summary>Null unless it is about a combination of the variable's elements.</summary>
    public CombinationKind? Combination { get; init; }

    /// <summary>Whether another fit of the same posterior might be free of it.</summary>
    public virtual bool BetterFitMayHelp => false;
}

/// <summary>The findings on one result. The worst come first, and give the grade.</summary>
internal sealed class Findings(IEnumerable<Finding> found)
{
    public IReadOnlyList<Finding> All { get; } = WorstFirst(found);

    public Grade Grade => All.Count == 0 ? Grade.Good : All[0].Grade;

    public bool BetterFitMayHelp => All.Any(finding => finding.BetterFitMayHelp);

    public Findings With(IEnumerable<Finding> more) => new(All.Concat(more));

    private static List<Finding> WorstFirst(IEnumerable<Finding> found)
    {
        List<Finding> sorted = [];
        foreach (Finding finding in found)
            sorted.Insert(sorted.FindLastIndex(earlier => earlier.Grade >= finding.Grade) + 1, finding);
        return sorted;
    }
}
