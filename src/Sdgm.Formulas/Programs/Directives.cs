using Sdgm.Data.Binding;
using Sdgm.Data.Text;
using Sdgm.Data.Values;

namespace Sdgm.Formulas.Programs;

/// <summary>The comments in which a program says how its data is built. docs/formulas.md lists them.</summary>
internal static class Directives
{
    public const string Opening = "// sdgmc:";

    /// <summary>The request with what the program adds to it. What the user said comes first.</summary>
    public static DataRequest Apply(string source, DataRequest given)
    {
        DataRequest request = given.Copy();
        foreach (string directive in In(source))
        {
            string[] sides = directive.Split('=', 2, StringSplitOptions.TrimEntries);
            if (
                !TryApply(
                    request,
                    directive,
                    sides[0].Split(' ', StringSplitOptions.RemoveEmptyEntries),
                    sides.ElementAtOrDefault(1)
                )
            )
                throw new DataException(
                    $"the program's line '{Opening} {directive}' is not understood; see docs/formulas.md"
                );
        }

        return request;
    }

    /// <summary>The formula that the program was written from, if it was.</summary>
    public static string? FormulaOf(string source) =>
        In(source).FirstOrDefault(line => line.StartsWith("formula ", StringComparison.Ordinal))?["formula ".Length..];

    private static IEnumerable<string> In(string source)
    {
        if (!source.Contains(Opening, StringComparison.Ordinal))
            return [];
        return source
            .Split('\n', StringSplitOptions.TrimEntries)
            .Where(line => line.StartsWith(Opening, StringComparison.Ordinal))
            .Select(line => line[Opening.Length..].Trim());
    }

    private static bool TryApply(DataRequest request, string directive, string[] words, string? value)
    {
        switch (words)
        {
            case ["formula", _, ..]:
                return true;
            case ["drop-missing"] when value is null:
                request.DropsMissing = true;
                return true;
            case ["missing-as-nan"] when value is null:
                request.MissingAsNaN = true;
                return true;
            case ["likelihood", var name] when value is null && Likelihood.Find(name) is { } likelihood:
                request.Rules = new FormulaRules(likelihood);
                return true;
            case ["decimal", "point" or "comma"] when value is null:
                request.DecimalMark ??= words[1] == "point" ? '.' : ',';
                return true;
            case ["sheet", _, ..]:
                request.Sheet ??= Quoting.ReadList(directive["sheet".Length..])[0];
                return true;
            case ["levels", _, ..] when Quoting.ReadList(directive["levels".Length..]) is [var name, .. var levels]:
                if (request.Levels.TryAdd(name, levels))
                    request.LevelsInProgram.Add(name);
                return levels.Length > 0;
            case ["open", var count] when value is null:
                request.OpenCounts.Add(count);
                return true;
            case ["steps", var count] when value is null:
                request.StepCounts.Add(count);
                return true;
            case [_] or ["response", _] when value is not null:
                if (!request.Recipes.Exists(recipe => recipe.Name == words[^1]))
                    request.Recipes.Add(new(words[^1], value) { IsInProgram = true, IsResponse = words.Length > 1 });
                return true;
            default:
                return false;
        }
    }
}
