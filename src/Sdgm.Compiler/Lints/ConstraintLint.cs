namespace Sdgm.Compiler.Lints;

/// <summary>Finds a parameter that is not of the constrained type that a distribution needs.</summary>
internal static class ConstraintLint
{
    // The first of each list is the one to advise.
    private static readonly string[] Simplexes = ["simplex", "row_stochastic_matrix", "column_stochastic_matrix"];
    private static readonly string[] Ordered = ["ordered", "positive_ordered"];
    private static readonly string[] Covariances = ["cov_matrix", "corr_matrix"];
    private static readonly string[] Factors = ["cholesky_factor_cov", "cholesky_factor_corr"];

    private static readonly Need[] Needs =
    [
        new("dirichlet", 0, Simplexes),
        new("categorical", 1, Simplexes),
        new("multinomial", 1, Simplexes),
        new("ordered_logistic", 2, Ordered),
        new("ordered_probit", 2, Ordered),
        new("ordered_logistic_glm", 3, Ordered),
        new("multi_normal", 2, Covariances),
        new("multi_normal_prec", 2, Covariances),
        new("multi_student_t", 3, Covariances),
        new("multi_gp", 1, Covariances),
        new("wishart", 0, Covariances),
        new("wishart", 2, Covariances),
        new("inv_wishart", 0, Covariances),
        new("inv_wishart", 2, Covariances),
        new("multi_normal_cholesky", 2, Factors),
        new("multi_student_t_cholesky", 3, Factors),
        new("multi_gp_cholesky", 1, Factors),
        new("wishart_cholesky", 0, Factors),
        new("wishart_cholesky", 2, Factors),
        new("inv_wishart_cholesky", 0, Factors),
        new("inv_wishart_cholesky", 2, Factors),
        new("lkj_corr", 0, ["corr_matrix"]),
        new("lkj_corr_cholesky", 0, ["cholesky_factor_corr"]),
    ];

    public static void Run(ProgramGraph graph, Findings findings)
    {
        foreach (Application call in graph.Nodes.OfType<Application>())
        {
            if (!call.IsDensity || !call.Context.IsInDensity)
                continue;

            foreach (Need need in Needs.Where(need => need.Family == call.Title))
            {
                Node argument = call.Operands[need.Argument];
                if (Views.Of(argument)?.Parameter is { } parameter && Lacks(parameter, need))
                    findings.WrongConstraint(call, argument, parameter, need.Kinds[0]);
            }
        }
    }

    // One cut point is in order whatever its type.
    private static bool Lacks(Variable parameter, Need need) =>
        !need.Kinds.Contains(parameter.Declaration!.Kind.Name) && parameter.Sizes is not [.., Number { Value: 1 }];

    private sealed record Need(string Family, int Argument, string[] Kinds);
}
