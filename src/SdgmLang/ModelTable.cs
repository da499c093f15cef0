using Sdgm.Data.Labels;
using Sdgm.Data.Tables;

namespace SdgmLang;

/// <summary>
/// A table in memory, built a column at a time, for <see cref="ModelData.AddTable"/>. Its values are copied.
/// </summary>
/// <param name="name">What messages call it.</param>
public sealed class ModelTable(string name = "the table")
{
    /// <summary>What messages call it.</summary>
    public string Name { get; } = name;

    internal List<Column> Columns { get; } = [];

    /// <summary>
    /// Adds a column of numbers, integers, booleans, text, dates or times. Null and NaN are missing values. In a
    /// formula, text is a factor even if it holds digits.
    /// </summary>
    /// <typeparam name="T">
    /// Such as <c>double</c>, <c>int?</c>, <c>bool</c>, <c>string</c>, <see cref="DateOnly"/> or
    /// <see cref="DateTime"/>.
    /// </typeparam>
    /// <exception cref="ArgumentException">
    /// The name is taken, the length differs, or a value is of another type.
    /// </exception>
    public ModelTable Add<T>(string name, IEnumerable<T> values) => Append(Filled(name, values));

    /// <summary>Adds a column of categories, as R's factor or pandas' Categorical. Null is a missing value.</summary>
    /// <param name="name">The column's name.</param>
    /// <param name="values">The label of each row.</param>
    /// <param name="levels">Every label, in order. It may hold some that no row has.</param>
    /// <exception cref="ArgumentException">
    /// The name is taken, the length differs, a level is empty or repeated, or a value is not among the levels.
    /// </exception>
    public ModelTable AddCategories(string name, IEnumerable<string?> values, IEnumerable<string> levels)
    {
        var known = new Levels([.. levels.Select(level => TypedCells.LabelOf(level)!)]);
        if (known.Labels.Where((level, code) => level == "" || known.Code(level) != code).FirstOrDefault() is { } unfit)
            throw new ArgumentException($"The level '{unfit}' of '{name}' is empty or repeated.", nameof(levels));

        Column column = Filled(name, values);
        column.Levels = known.Labels;
        for (int row = 0; row < column.Count; row++)
        {
            if (!column.IsMissing(row) && known.Code(column[row]) < 0)
                throw new ArgumentException(
                    $"Row {row + 1} of '{name}' has '{column[row]}', which is not among its levels.",
                    nameof(values)
                );
        }

        return Append(column);
    }

    private Column Filled<T>(string name, IEnumerable<T> values)
    {
        var column = new Column(name.Trim()) { HoldsLabels = typeof(T) == typeof(string) };
        if (Columns.Exists(other => other.Header == column.Header))
            throw new ArgumentException($"The table already has a column '{name}'.", nameof(name));
        foreach (T value in values)
        {
            if (!column.TryAddValue(value))
                throw new ArgumentException(
                    $"Row {column.Count + 1} of '{name}' is a {value!.GetType().Name}, and no number, boolean, text, "
                        + "date or time.",
                    nameof(values)
                );
        }

        if (Columns is [var first, ..] && first.Count != column.Count)
            throw new ArgumentException(
                $"'{name}' has {column.Count} rows, and '{first.Header}' has {first.Count}.",
                nameof(values)
            );
        return column;
    }

    private ModelTable Append(Column column)
    {
        Columns.Add(column);
        return this;
    }
}
