using Sdgm.Data.Text;
using Sdgm.Output.Documents;

namespace Sdgm.Output.Tables;

/// <summary>A heading in a table of summaries, and the variables under it.</summary>
internal sealed record TableSection(string Heading, List<VariableLayout> Variables, bool IsLocal = false);

/// <summary>
/// Lays out a formula's model as lme4 does: fixed effects, each grouping's sds and correlations, and its effects.
/// </summary>
internal static class FormulaSections
{
    /// <summary>Whether it is only a means to another output, or has one element for each row.</summary>
    public static bool IsHidden(VariableLayout variable) =>
        variable.Name is "log_lik" or "y_rep" or ['z' or 'L', '_', ..];

    /// <summary>A correlation is shown once.</summary>
    public static bool IsRepeat(VariableLayout variable, int position) =>
        variable.Name.StartsWith("corr_", StringComparison.Ordinal)
        && variable.Indexes(position) is [var row, var column]
        && row <= column;

    public static List<TableSection> Of(OutputCatalogue catalogue)
    {
        List<VariableLayout> rest = [.. catalogue.Variables.Where(variable => !IsHidden(variable))];
        List<VariableLayout> Take(params string[] names)
        {
            List<VariableLayout> taken = rest.FindAll(variable => names.Contains(variable.Name));
            rest.RemoveAll(taken.Contains);
            return taken;
        }

        List<TableSection> sections = [new("Fixed effects:", Take("beta", "cutpoints"))];
        List<TableSection> effects = [];
        foreach (VariableLayout variable in rest.FindAll(each => each is { Name: ['b', '_', ..], Sizes: [_, ..] }))
        {
            string term = variable.Name["b_".Length..];
            string heading = $"Random effects of {term}, {Numbers.Count(variable.Sizes[0])} groups:";
            sections.Add(new(heading, Take($"sd_{term}", $"corr_{term}", $"rho_{term}")));
            effects.Add(new($"Effects by {term}:", Take(variable.Name), IsLocal: true));
        }

        sections.Add(new("Other parameters:", [.. rest.Intersect(catalogue.Globals)]));
        effects.Add(new("Other outputs:", [.. rest.Except(catalogue.Globals)], IsLocal: true));
        return [.. sections.Concat(effects).Where(section => section.Variables.Count > 0)];
    }
}
