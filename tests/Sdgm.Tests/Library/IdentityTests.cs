using System.Text.RegularExpressions;
using Sdgm.Compiler.Semantics;

namespace Sdgm.Tests;

/// <summary>Functions against their definitions in simpler ones, in value and gradient.</summary>
public class IdentityTests
{
    private const string Given = """
        real a = 0.3 + x[1];
        real b = 2.5 + x[2];
        vector[3] v = [3, 1, 2]' + x[1:3];
        matrix[2, 2] A = [[0, 2], [3, 1]] + to_matrix(x, 2, 2);
        matrix[3, 3] S = [[4, 2, 0], [2, -5, 1], [0, 1, 1]] + v * x[2:4]' + x[2:4] * v';
        matrix[3, 2] T = append_row(A, [a, b]);
        matrix[2, 2] L = cholesky_decompose(crossprod(T));
        """;

    public static TheoryData<string, string> Identities =>
        new()
        {
            {
                "{Phi_approx(a), inv_logit(b), inv(b), inv_square(b)}",
                "{1 / (1 + exp(-0.07056 * a ^ 3 - 1.5976 * a)), 1 / (1 + exp(-b)), 1 / b, b ^ -2}"
            },
            {
                "{log1p_exp(b), log_inv_logit(b), log1m_inv_logit(b)}",
                "log({1 + exp(b), 1 / (1 + exp(-b)), 1 / (1 + exp(b))})"
            },
            {
                "{binary_log_loss(0, a), fma(a, b, a), ldexp(a, 3), lmultiply(a, b)}",
                "{-log(1 - a), a * b + a, 8 * a, a * log(b)}"
            },
            {
                "{log_rising_factorial(b, 2), log_falling_factorial(b, 2), log(rising_factorial(b, 2))}",
                "log({b * (b + 1), b * (b - 1), b * (b + 1)})"
            },
            { "a * [rising_factorial(3, 2) %/% 5, falling_factorial(5, 2) % 7]", "a * [2, 6]" },
            { "a * [int_step(b), step(-b), is_inf(b / 0), is_nan(log(-b)), is_nan(b)]", "a * [1, 0, 1, 1, 0]" },
            { "a * [e(), pi(), sqrt2(), machine_precision() * 2 ^ 52]", "a * [exp(1), acos(-1), sqrt(2), 1]" },
            {
                "append_row(v ^ 2, 2 ^ v) - 6 / append_row(v, v)",
                "append_row(v .* v, exp2(v)) - 6 ./ append_row(v, v)"
            },
            { "a * to_vector(append_array(dims(v'), dims({v})))", "a * [1, 3, 1, 3, 1]'" },
            {
                "{squared_distance(v, 2 * v), trace_dot(A, L), trace_gen_quad_form(L, S, T)}",
                "{v' * v, trace(A * L), trace(L * T' * S * T)}"
            },
            {
                "{block(S, 2, 1, 2, 2), quad_form_sym(S, T), chol2inv(L)}",
                "{S[2:3, 1:2], T' * S * T, inverse(T' * T)}"
            },
            {
                "{mdivide_left(A, L), mdivide_right(L, A), divide(L, A)}",
                "{inverse(A) * L, L * inverse(A), L * inverse(A)}"
            },
            {
                "{matrix_exp_multiply(L, A), scale_matrix_exp_multiply(a, L, A)}",
                "{matrix_exp(L) * A, matrix_exp(a * L) * A}"
            },
            {
                "{sub_row(S, 2, 2, 2), columns_dot_self(A), rows_dot_product(A, L)'}",
                "{S[2, 2:3], diagonal(A' * A)', diagonal(A * L')'}"
            },
            { "{beta(a, b)}", "{tgamma(a) * tgamma(b) / tgamma(a + b)}" },
            {
                "{hypergeometric_1F0(b, a), hypergeometric_2F1(1, 1, 2, a), hypergeometric_2F1(a, b, b, -20 * b)}",
                "{(1 - a) ^ -b, -log1m(a) / a, (1 + 20 * b) ^ -a}"
            },
            {
                "{hypergeometric_2F1(a, 0.5, b, 1), hypergeometric_2F1(-2, a, b, 3)}",
                "{beta(b, b - a - 0.5) / beta(b - a, b - 0.5), 1 - 6 * a / b + 9 * a * (a + 1) / (b * (b + 1))}"
            },
            { "{hypergeometric_3F2([a, b, 2], {b, 2}, 0.5), hypergeometric_pFq([a], [a]', b)}", "{2 ^ a, exp(b)}" },
            { "v[sort_indices_asc(v)]", "v[{2, 3, 1}]" },
            { "{to_row_vector(linspaced_array(2, a, b)), linspaced_row_vector(2, a, b)}", "{[a, b], [a, b]}" },
            { "a * to_matrix({one_hot_array(2, 1), ones_array(2), zeros_array(2)})", "a * [[1, 0], [1, 1], [0, 0]]" },
            {
                "a * to_matrix({one_hot_int_array(2, 2), ones_int_array(2), zeros_int_array(2)})",
                "a * [[0, 1], [1, 1], [0, 0]]"
            },
            {
                "a * [one_hot_row_vector(2, 2), ones_row_vector(2), zeros_row_vector(2), ones_vector(2)']",
                "a * [[0, 1], [1, 1], [0, 0], [1, 1]]"
            },
            { "softmax({v, 2 * v})[2] + log_softmax({v', -v'})[2]'", "softmax(2 * v) + log_softmax(-v)" },
            { "gp_periodic_cov({0, a}, 2, b, 3)[1, 2] * v", "4 * exp(-2 * square(sin(pi() * a / 3) / b)) * v" },
            { "gp_matern52_cov({0, a}, 1, sqrt(5))[1, 2] * v", "(1 + a + a ^ 2 / 3) * exp(-a) * v" },
            {
                "{multi_gp_cholesky_lpdf(A | L, v[1:2]), multi_student_t_cholesky_lpdf(v[1:2] | b, v[2:3], L)}",
                "{multi_gp_lpdf(A | L * L', v[1:2]), multi_student_t_lpdf(v[1:2] | b, v[2:3], L * L')}"
            },
            {
                "{lkj_cov_lpdf([[b]] | [a]', [2]', 3) - lkj_cov_lpdf([[b]] | [0]', [1]', 3)}",
                "{lognormal_lpdf(sqrt(b) | a, 2) - lognormal_lpdf(sqrt(b) | 0, 1)}"
            },
            {
                "{gaussian_dlm_obs_lpdf([[1, 2]] | [[2]], [[a]], [b]', [[3]], [1]', [[0]])}",
                "{multi_normal_lpdf([1, 2] | [2 * a, 2 * a ^ 2], [[12 + b, 12 * a], [12 * a, 12 * a ^ 2 + 12 + b]])}"
            },
            { "qr_thin_Q(T) * qr_thin_R(T)", "T" },
            { "crossprod(qr_thin_Q([[1, 1, 0], [1, 1, 0], [1, 0, 1], [1, 0, 1]])) * v", "v" },
            { "diag_post_multiply(eigenvectors_sym(S), eigenvalues_sym(S)) * eigenvectors_sym(S)'", "S" },
            { "eigenvalues_sym(diag_matrix(v))", "v[{2, 3, 1}]" },
            { "tcrossprod(eigenvectors_sym(add_diag(rep_matrix(a, 3, 3), b)))", "identity_matrix(3)" },
            { "diag_post_multiply(svd_U(T), singular_values(T)) * svd_V(T)'", "T" },
            { "diag_post_multiply(svd_U(T'), singular_values(T')) * svd_V(T')'", "T'" },
            {
                "{qr(T).1 * qr(T).2, qr_thin(T).1 * qr_thin(T).2, svd(T).1 * diag_matrix(svd(T).2) * svd(T).3'}",
                "{T, T, T}"
            },
            { "S * eigendecompose_sym(S).1", "eigenvectors_sym(S) * diag_matrix(eigendecompose_sym(S).2)" },
            { "csr_to_dense_matrix(3, 2, csr_extract(T).1, csr_extract(T).2, csr_extract(T).3)", "T" },
            { "singular_values(T)", "reverse(sqrt(eigenvalues_sym(T' * T)))" },
            { "{generalized_inverse(T), generalized_inverse(T')'}", "{(T' * T) \\ T', (T' * T) \\ T'}" },
            { "generalized_inverse(v * [a, b])", "[a, b]' * v' / (dot_self(v) * (a ^ 2 + b ^ 2))" },
        };

    [Theory]
    [MemberData(nameof(Identities))]
    public void BothSidesAgree(string left, string right)
    {
        string statements = $"""
            {Given}
            vector[size(to_array_1d({right}))] gap = to_vector(to_array_1d({left})) - to_vector(to_array_1d({right}));
            target += cos(linspaced_row_vector(size(gap), 1, 9)) * gap;
            """;
        AssertVanishes(Load($"parameters {{ vector[4] x; }} model {{ {statements} }}"));
    }

    /// <summary>The _jacobian form is the declaration's own transform, which ConstraintTests checks.</summary>
    [Theory]
    [MemberData(nameof(Transforms))]
    public void ATransformIsUndoneAndOnlyOneFormAdjusts(string name, string free, string sizes, string bounds)
    {
        string source = $$"""
            parameters { vector[4] x; }
            transformed parameters {
              real gap = sum(to_array_1d({{name}}_constrain({{free}}{{sizes}}{{bounds}})));
              gap -= sum(to_array_1d({{name}}_jacobian({{free}}{{sizes}}{{bounds}})));
            }
            model { target += gap - target(); }
            """;
        AssertVanishes(Load(source));

        string back = $"{name}_unconstrain({name}_constrain({free}{sizes}{bounds}){bounds})";
        string gap = $"to_vector(to_array_1d({back})) - to_vector(to_array_1d({free}))";
        AssertVanishes(Load($"parameters {{ vector[4] x; }} model {{ target += sin({gap}); }}"));
    }

    public static TheoryData<string, string, string, string> Transforms =>
        new()
        {
            { "lower_bound", "x", "", ", 1" },
            { "upper_bound", "{x, x}", "", ", 1" },
            { "lower_upper_bound", "x", "", ", 1, 3" },
            { "offset_multiplier", "x", "", ", 1, 3" },
            { "ordered", "{x, 2 * x}", "", "" },
            { "positive_ordered", "x", "", "" },
            { "unit_vector", "x / norm2(x)", "", "" },
            { "simplex", "{{x, 2 * x}, {-x, x}}", "", "" },
            { "sum_to_zero", "to_matrix(x, 2, 2)", "", "" },
            { "sum_to_zero_matrix", "x", ", 3, 3", "" },
            { "stochastic_column", "{to_matrix(x, 2, 2)}", "", "" },
            { "stochastic_row", "to_matrix(x, 1, 4)", "", "" },
            { "cholesky_factor_corr", "{x[1:3], x[2:4]}", ", 3", "" },
            { "cholesky_factor_cov", "x[1:3]", ", 2, 2", "" },
            { "corr_matrix", "x[1:3]", ", 3", "" },
            { "cov_matrix", "{x[1:3]}", ", 2", "" },
        };

    [Fact]
    public void EveryFunctionOfTheLibraryHasARow()
    {
        string rows = string.Concat(SourceFile.Under("tests/Sdgm.Tests/Library", "*.cs").Select(file => file.Text));
        HashSet<string> called = [.. Regex.Matches(rows, @"\w+(?=\()").Select(call => call.Value)];
        HashSet<string> families = [.. DistributionTests.FamilyNames, .. Transforms.Select(row => (string)row[0])];
        bool HasRow(string name) =>
            called.Contains(name) || (name.Contains('_') && families.Contains(Distributions.FamilyOf(name)));

        IEnumerable<string> names = StandardLibrary.Entries.Select(entry => entry.Header.Name);
        names = names.Concat(Solvers.All.Select(solver => solver.Name));
        Assert.Empty(names.Where(name => !Header.IsPrivate(name) && !HasRow(name)).Distinct().ToList());
    }

    private static void AssertVanishes(CompiledModel model)
    {
        var gradient = new LaneArray(model.Dimension);
        Lanes value = model.Evaluate(RandomPoints(model.Dimension, 1, 0.02), gradient, Wanted.ValueAndGradient);
        Assert.All(AllLanes, lane => Near(0, value[lane], 1e-10, $"the value ({model.LastRejection})"));
        Assert.All(gradient.Numbers.ToArray(), slope => Near(0, slope, 1e-9, "a slope"));
    }
}
