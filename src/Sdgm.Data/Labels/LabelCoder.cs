using Sdgm.Data.Tables;
using Sdgm.Data.Text;
using Sdgm.Data.Values;

namespace Sdgm.Data.Labels;

/// <summary>
/// Settles the levels of columns: as the codebook has them, as the user listed them, as their format orders them, or
/// sorted.
/// </summary>
internal sealed class LabelCoder(
    IReadOnlyDictionary<string, string[]> givenLevels,
    Codebook codebook,
    NoteList notes,
    HashSet<string> usedLists
)
{
    public Codebook Codebook { get; } = codebook;

    public LabelCoder For(string width) => new(givenLevels, Codebook.For(width), notes, usedLists);

    public void Note(NoteKind kind, string? column, string? message)
    {
        if (message is not null)
            notes.Add(new(kind, message) { Column = column });
    }

    public bool HasLevelsFor(string name, Column column) =>
        Codebook.Find(name) is not null || Listed(name) is not null || column.Levels is not null;

    /// <summary>
    /// The levels that some columns bring with them, and after those the labels of any that brings none. Null if none
    /// does.
    /// </summary>
    public string[]? OwnLevels(params ViewedColumn[] columns)
    {
        if (Array.Find(columns, each => each.Column.HasLostOrder)?.Column.Header is { } unordered)
            Note(
                NoteKind.LevelOrder,
                unordered,
                $"The categories of '{unordered}' were ordered, but their file does not keep the order, so they were "
                    + $"sorted; for another order, give {OptionNames.Current.SetLevels(unordered)}"
            );
        if (Array.TrueForAll(columns, each => each.Column.Levels is null))
            return null;

        string name = columns[0].Column.Header;
        IEnumerable<string> own = columns.SelectMany(each => each.Column.Levels ?? []);
        var known = new Levels([.. own.DistinctBy(label => LabelKey.Of(label).ToString())]);
        NoteLookAlikes(name, known.Labels);
        return [.. known.Labels, .. Sorted(name, Levels.In(columns).FindAll(label => known.Code(label) < 0))];
    }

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
            if ((Listed(name) ?? OwnLevels(source)) is not { } listed)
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
                NoteKind.LevelOrder,
                name,
                $"The dates in '{name}' could have the day or the month first, "
                    + "and were put in order with the day first: "
                    + $"{LabelNotes.Listed(labels)}. Write them as 2024-01-31, "
                    + $"or give {OptionNames.Current.SetLevels(name)}"
            );
        NoteLookAlikes(name, labels);
        if (found.Find(label => CellReader.IsMissing(label)) is { } word)
            Note(
                NoteKind.DoubtfulLabels,
                name,
                $"The quoted \"{word}\" in '{name}' is a label, and not a missing value; "
                    + "to make it one, leave the cell empty."
            );
        return labels;
    }

    private void NoteLookAlikes(string name, string[] labels)
    {
        foreach (string message in LabelNotes.LookAlikes(labels))
            Note(NoteKind.DoubtfulLabels, name, message);
    }
}
