using Sdgm.Data.Tables;

namespace Sdgm.Data.Binding;

/// <summary>How a variable is built from a table's columns.</summary>
/// <param name="Name">The variable.</param>
/// <param name="Text">A formula for a matrix, arithmetic for a column, or a number for a scalar.</param>
internal sealed record Recipe(string Name, string Text)
{
    /// <summary>One that the program holds gives way to any value that the user gives.</summary>
    public bool IsInProgram { get; init; }

    /// <summary>New data for a prediction need not have it.</summary>
    public bool IsResponse { get; init; }
}

/// <summary>Gives the text of recipes its meaning. Binding only finds the table that each belongs to.</summary>
internal interface IRecipeLanguage
{
    /// <summary>Every name in it that may be a column, before any table is read.</summary>
    IEnumerable<string> NamesIn(Recipe recipe);

    IParsedRecipe Parse(Recipe recipe, Func<string, bool> isColumn);
}

internal interface IParsedRecipe
{
    /// <summary>The columns that its table must have.</summary>
    IEnumerable<string> ColumnNames { get; }

    /// <summary>The other columns are those of the table that the program does not declare.</summary>
    Source In(TableView view, VariableDeclaration declaration, IReadOnlyList<string> otherColumns);
}
