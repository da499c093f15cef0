namespace Sdgm.Compiler.Types;

/// <summary>
/// A type as a declaration writes it. A constrained one has a <paramref name="Requirement"/> for messages, and a
/// <paramref name="Transform"/> T, for which stdlib/constraints.sdgm holds T_jacobian, T_unconstrain, lib_T_error and
/// lib_T_coordinates.
/// </summary>
internal sealed record DeclaredKind(
    string Name,
    BaseType Base,
    int SizeCount,
    string? Transform = null,
    string? Requirement = null
)
{
    private static readonly DeclaredKind[] All =
    [
        new("int", BaseType.Int, 0),
        new("real", BaseType.Real, 0),
        new("vector", BaseType.Vector, 1),
        new("row_vector", BaseType.RowVector, 1),
        new("matrix", BaseType.Matrix, 2),
        new("ordered", BaseType.Vector, 1, "ordered", "strictly increasing"),
        new("positive_ordered", BaseType.Vector, 1, "positive_ordered", "strictly increasing and not negative"),
        new("simplex", BaseType.Vector, 1, "simplex", "a simplex: none negative, and summing to 1"),
        new("unit_vector", BaseType.Vector, 1, "unit_vector", "of length 1"),
        new("sum_to_zero_vector", BaseType.Vector, 1, "sum_to_zero", "summing to 0"),
        new(
            "cholesky_factor_corr",
            BaseType.Matrix,
            1,
            "cholesky_factor_corr",
            "lower triangular, with a positive diagonal and rows of length 1"
        ),
        new(
            "cholesky_factor_cov",
            BaseType.Matrix,
            2,
            "cholesky_factor_cov",
            "lower triangular, with a positive diagonal"
        ),
        new(
            "corr_matrix",
            BaseType.Matrix,
            1,
            "corr_matrix",
            "symmetric and positive definite, with ones on the diagonal"
        ),
        new("cov_matrix", BaseType.Matrix, 1, "cov_matrix", "symmetric and positive definite"),
        new("row_stochastic_matrix", BaseType.Matrix, 2, "stochastic_row", "a simplex in each row"),
        new("column_stochastic_matrix", BaseType.Matrix, 2, "stochastic_column", "a simplex in each column"),
        new("sum_to_zero_matrix", BaseType.Matrix, 2, "sum_to_zero_matrix", "summing to 0 in each row and column"),
    ];

    public static IEnumerable<string> Names => All.Select(kind => kind.Name);

    public bool IsConstrained => Transform is not null;

    public bool SecondSizeIsOptional => Name == "cholesky_factor_cov";

    public static DeclaredKind Named(string name) => All.First(kind => kind.Name == name);
}
