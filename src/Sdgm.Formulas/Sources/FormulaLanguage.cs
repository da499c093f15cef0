using Sdgm.Data.Binding;
using Sdgm.Data.Tables;
using Sdgm.Data.Text;
using Sdgm.Data.Values;
using Sdgm.Formulas.Syntax;

namespace Sdgm.Formulas.Sources;

/// <summary>Reads recipes as formulas in R's syntax.</summary>
internal sealed class FormulaLanguage : IRecipeLanguage
{
    public IEnumerable<string> NamesIn(Recipe recipe)
    {
        string[] bare = BareNames(recipe);
        try
        {
            return new Formula(recipe.Text).Right.ColumnNames.Union(bare);
        }
        catch (DataException) when (bare.Length > 0)
        {
            // The fault is reported later, unless these turn out to be columns.
            return bare;
        }
    }

    public IParsedRecipe Parse(Recipe recipe, Func<string, bool> isColumn) =>
        new Parsed(new(WithNamesQuoted(recipe, isColumn)), recipe.IsInProgram);

    /// <summary>The names between the operators of a matrix with no tilde, which may hold spaces and symbols.</summary>
    private static string[] BareNames(Recipe recipe)
    {
        if (recipe.IsInProgram || recipe.Text.Contains('~', StringComparison.Ordinal))
            return [];
        IEnumerable<string> parts = recipe.Text.Split(['+', '*', ':'], StringSplitOptions.TrimEntries);
        parts = parts.Select(part =>
            part.StartsWith("factor(", StringComparison.Ordinal) && part[^1] == ')'
                ? part["factor(".Length..^1].Trim()
                : part
        );

        // x-1 is x with no intercept, even beside a column x.1.
        return
        [
            .. parts.Where(part =>
                part is not ("" or "0" or "1" or ".") && !part.Replace(" ", "").EndsWith("-1", StringComparison.Ordinal)
            ),
        ];
    }

    private static string WithNamesQuoted(Recipe recipe, Func<string, bool> isColumn)
    {
        string[] bare = BareNames(recipe);
        bool areColumns = bare.All(isColumn);
        if (!areColumns || bare.All(name => Quoting.IfNeeded(name) == name))
            return recipe.Text;

        string Quoted(string part) =>
            bare.Where(name => part.Trim() == name || part.Replace(" ", "") == $"factor({name})".Replace(" ", ""))
                .FirstOrDefault()
                is { } name
                ? part.Replace(name, Quoting.IfNeeded(name), StringComparison.Ordinal)
                : part;
        return string.Concat(System.Text.RegularExpressions.Regex.Split(recipe.Text, "([+*:])").Select(Quoted));
    }

    private sealed class Parsed(Formula formula, bool isInProgram) : IParsedRecipe
    {
        public IEnumerable<string> ColumnNames => formula.Right.ColumnNames;

        public Source In(TableView view, VariableDeclaration declaration, IReadOnlyList<string> otherColumns)
        {
            if (declaration.Sizes.Length == 1)
                return formula.Right is ColumnName only
                    ? new ColumnSource(declaration, view, only.Name)
                    : new ArithmeticSource(declaration, view, formula);

            var design = new Design(formula, otherColumns);
            IEnumerable<string> names = design.Variables.SelectMany(variable => variable.ColumnNames);
            view.Table.Match([.. names.Except(view.Table.Columns.Keys)]);
            return new MatrixSource(declaration, view, design, isInProgram);
        }
    }
}
