using Sdgm.Formulas.Syntax;
using Sdgm.Formulas.Terms;

namespace Sdgm.Formulas.Programs;

/// <summary>Writes the effects of a formula's groups into its program.</summary>
internal sealed class GroupWriter(ProgramBlocks program, List<GroupTerm> terms)
{
    private const string ScalePrior = "student_t(3, 0, 2.5 * unit";

    private readonly Dictionary<string, string> indexes = [];

    public void WriteAll()
    {
        foreach (GroupTerm term in terms)
        {
            string group = IndexFor(term.Grouping);
            string name = program.NewName("term", term.Grouping);
            if (term.Time is { } time)
                WriteAutoregression(name, group, time);
            else if (term.Slopes is { } slopes)
                WriteSlopes(name, group, slopes, term.IsCorrelated);
            else
                WriteIntercepts(name, group);
        }
    }

    private string IndexFor(Expression grouping)
    {
        if (indexes.TryGetValue($"{grouping}", out string? known))
            return known;

        string group = program.NewName("index", grouping);
        indexes.Add($"{grouping}", group);
        program.Data.Add($"int<lower=1> J_{group};");

        // A new group's independent effects can be drawn from their prior. A chain of them cannot.
        if (!terms.Exists(term => term.Time is not null && $"{term.Grouping}" == $"{grouping}"))
            program.AddDirective($"open J_{group}");
        program.AddData($"id_{group} = {grouping}", $"array[N] int<lower=1, upper=J_{group}> id_{group}");
        return group;
    }

    private void WriteIntercepts(string name, string group)
    {
        program.Parameters.Add($"real<lower=0> sd_{name};");
        program.Parameters.Add($"vector<multiplier=sd_{name}>[J_{group}] b_{name};");
        program.Model.Add($"sd_{name} ~ {ScalePrior});");
        program.Model.Add($"b_{name} ~ normal(0, sd_{name});");
        program.Predictor.Add($"b_{name}[id_{group}[n]]");
    }

    private void WriteSlopes(string name, string group, Expression slopes, bool isCorrelated)
    {
        program.Data.Add($"int<lower=1> M_{name};");
        program.AddData($"Z_{name} = ~ {slopes}", $"matrix[N, M_{name}] Z_{name}");
        program.Parameters.Add($"vector<lower=0>[M_{name}] sd_{name};");
        program.Model.Add($"for (m in 1:M_{name}) sd_{name}[m] ~ {ScalePrior} / column_sd(Z_{name}[ : , m]));");
        if (isCorrelated)
        {
            program.Parameters.Add($"cholesky_factor_corr[M_{name}] L_{name};");
            program.Model.Add($"L_{name} ~ lkj_corr_cholesky(2);");
            program.GeneratedQuantities.Add(
                $"matrix[M_{name}, M_{name}] corr_{name} = multiply_lower_tri_self_transpose(L_{name});"
            );
        }

        string standard = isCorrelated ? $"(L_{name} * z_{name}[j])" : $"z_{name}[j]";
        program.Parameters.Add($"array[J_{group}] vector[M_{name}] z_{name};  // The effects, standardised.");
        program.TransformedParameters.Add($"array[J_{group}] vector[M_{name}] b_{name};");
        program.TransformedParameters.Add($"for (j in 1:J_{group}) b_{name}[j] = sd_{name} .* {standard};");
        program.Model.Add($"for (j in 1:J_{group}) z_{name}[j] ~ std_normal();");
        program.Predictor.Add($"Z_{name}[n] * b_{name}[id_{group}[n]]");
    }

    private void WriteAutoregression(string name, string group, Expression time)
    {
        program.Data.Add($"int<lower=1> T_{name};");
        program.AddDirective($"steps T_{name}");
        program.AddData($"step_{name} = {time}", $"array[N] int<lower=1, upper=T_{name}> step_{name}");
        program.Parameters.Add($"real<lower=0> sd_{name};");
        program.Parameters.Add($"real<lower=-1, upper=1> rho_{name};  // The correlation of one step with the next.");
        program.Parameters.Add($"array[J_{group}] vector<multiplier=sd_{name}>[T_{name}] b_{name};");
        program.Model.AddRange([
            $"sd_{name} ~ {ScalePrior});",
            $"(rho_{name} + 1) / 2 ~ beta(2, 2);",
            $"for (j in 1:J_{group}) {{",
            $"  b_{name}[j, 1] ~ normal(0, sd_{name});",
            $"  for (t in 2:T_{name})",
            $"    b_{name}[j, t] ~ normal(rho_{name} * b_{name}[j, t - 1], sd_{name} * sqrt(1 - square(rho_{name})));",
            "}",
        ]);
        program.Predictor.Add($"b_{name}[id_{group}[n], step_{name}[n]]");
    }
}
