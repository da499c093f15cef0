using Sdgm.Data.Tables;
using Sdgm.Data.Values;

namespace Sdgm.Data.Labels;

/// <summary>
/// Settles the levels of columns: as the codebook has them, as the user listed them, or in sorted order.
/// </summary>
internal sealed class LabelCoder(
    IReadOnlyDictionary<string, string[]> givenLevels,
    Codebook codebook,
    List<string> notes,
    HashSet<string> usedLists
)
{
    public Codebook Codebook { get; } = codebook;

    public LabelCoder For(string width) => new(givenLevels, Codebook.For(width), notes, usedLists);

    public void Note(string? note)
    {
        if (note is not null && !notes.Contains(note))
            notes.Add(note);
    }

    public bool HasLevelsFor(string name) => Codebook.Find(name) is not null || Listed(name) is not null;

    /// <summary>The list that the user gave under any of some names.</summary>
    public string[]? Listed(params IEnumerable<string> names)
    {
        HashSet<string> known = [.. names.Select(Table.Normalised)];
        if (givenLevels.Keys.FirstOrDefault(name => known.Contains(Table.Normalised(name))) is not { } key)
            return null;

        usedLists.Add(key);
        string[] listed = givenLevels[key];
        var levels = new Levels(listed);
        if (listed.Where((label, code) => levels.Code(label) != code).FirstOrDefault() is { } twice)
            throw new DataException($"the levels of '{key}' list '{twice}' twice");
        return listed;
    }

    /// <summary>
    /// A predictor's levels, and the code of each row from zero. As in lme4, unused levels are dropped.
    /// </summary>
    public (string[] Levels, double[] Codes) Factor(string name, ViewedColumn source, bool followsR)
    {
        string[] labels = Codebook.List(name, () =>
        {
            List<string> found = Levels.In(source);
            if (Listed(name) is not { } listed)
                return Sorted(name, found, followsR);

            double[] codes = new Levels(listed).Codes(source, 0, "the levels given for it");
            return [.. codes.Distinct().Order().Select(code => listed[(int)code])];
        });
        return (labels, new Levels(labels).Codes(source, 0, "the levels that it first had"));
    }

    public string[] Sorted(string name, List<string> found, bool followsR = false)
    {
        string[] labels = LabelOrder.Sorted(found, followsR, out bool isDoubtful);
        if (isDoubtful)
            Note(
                $"The dates in '{name}' could have the day or the month first, "
                    + "and were put in order with the day first: "
                    + $"{LabelNotes.Listed(labels)}. Write them as 2024-01-31, or give --levels {name}=..."
            );
        foreach (string note in LabelNotes.LookAlikes(labels))
            Note(note);
        if (found.Find(label => CellReader.IsMissing(label)) is { } word)
            Note(
                $"The quoted \"{word}\" in '{name}' is a label, and not a missing value; "
                    + "to make it one, leave the cell empty."
            );
        return labels;
    }
}
