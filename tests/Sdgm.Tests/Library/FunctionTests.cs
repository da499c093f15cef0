using System.Text;
using MathNet.Numerics;
using Sdgm.Compiler;
using Sdgm.Compiler.Lowering;
using Sdgm.Compiler.Semantics;

namespace Sdgm.Tests;

public class FunctionTests
{
    private const string Given = """
        real a = 0.3 + x[1];
        real b = 2.5 + x[2];
        vector[3] v = [3, 1, 2]' + x[1:3];
        matrix[2, 2] A = [[0, 2], [3, 1]] + to_matrix(x, 2, 2);
        matrix[2, 2] S = [[4, 2], [2, 5]] + crossprod(to_matrix(x + 1, 2, 2)) - 2;
        """;

    // Each row is an expression and its elements, column-major. Scalars are from R 4.2; the rest can be checked by
    // hand.
    public static TheoryData<string, double[]> Values =>
        new()
        {
            {
                "{expm1(a), log1m(a), log2(b), log10(b), exp2(b), cbrt(-b), pow(b, a), hypot(a, b), "
                    + "inv_sqrt(b), fmod(b, 0.7 + a / 10), fdim(b, a)}",
                [
                    0.349858807576,
                    -0.3566749439387,
                    1.321928094887,
                    0.397940008672,
                    5.656854249492,
                    -1.357208808297,
                    1.316382204334,
                    2.517935662403,
                    0.6324555320337,
                    0.31,
                    2.2,
                ]
            },
            {
                "{tan(a), asin(a), acos(a), atan(b), atan2(a, -b), sinh(a), cosh(b), asinh(b), acosh(b), "
                    + "atanh(a), ceil(-b), trunc(-b), round(-2.5)}",
                [
                    0.3093362496096,
                    0.3046926540154,
                    1.266103672779,
                    1.190289949683,
                    3.022163727571,
                    0.3045202934471,
                    6.132289479664,
                    1.647231146371,
                    1.566799236972,
                    0.3095196042031,
                    -2,
                    -2,
                    -3,
                ]
            },
            {
                "{logit(a), inv_cloglog(a), Phi(-b), inv_Phi(a), std_normal_log_qf(-b), erf(a), erfc(b), "
                    + "inv_erfc(a), student_t_qf(a, b, 0, 1), log_diff_exp(b, a), log_inv_logit_diff(b, a)}",
                [
                    -0.8472978603872,
                    0.7407231340092,
                    0.006209665325776,
                    -0.524400512708,
                    -1.391182814326,
                    0.3286267594591,
                    0.000406952017445,
                    0.7328690779592,
                    -0.5973077382523,
                    2.382563351187,
                    -1.050681627574,
                ]
            },
            {
                "{lgamma(-a), tgamma(b), digamma(-a), trigamma(a), lbeta(a, b), lchoose(b + 4, 2), "
                    + "choose(30, 12) / 1e8, falling_factorial(b, 2), lmgamma(2, b), gamma_p(b, a), gamma_q(a, b), "
                    + "inc_beta(b, a, a), inv_inc_beta(b, a, a)}",
                [
                    1.464840050858,
                    1.329340388179,
                    2.113309779635,
                    12.24536454611,
                    0.8637780733032,
                    2.88340308858,
                    0.86493225,
                    3.75,
                    0.8570478133976,
                    0.01199675720591,
                    0.01184532184531,
                    0.009878268923696,
                    0.888513028755,
                ]
            },
            {
                "{bessel_first_kind(1, b), bessel_second_kind(0, b), modified_bessel_first_kind(2, b), "
                    + "modified_bessel_second_kind(1, b), log_modified_bessel_first_kind(a, 40 * b), owens_t(a, b), "
                    + "owens_t(b, -a), lambert_w0(b), lambert_wm1(-a / 2)}",
                [
                    0.4970941024643,
                    0.4980703596152,
                    1.276466147819,
                    0.07389081634775,
                    96.77928041551,
                    0.1727035640063,
                    -0.0018660157678,
                    0.9585863567287,
                    -2.993594986774,
                ]
            },
            {
                "{mean(v), variance(v), sd(v), prod(v), min(v), max(A), norm1(-v), norm2(v), "
                    + "distance(v, v - 1), quantile(v, 0.75), rank(v, 3)}",
                [2, 1, 1, 6, 1, 3, 6, Math.Sqrt(14), Math.Sqrt(3), 2.5, 1]
            },
            {
                "append_row(softmax(log(v)), [log_sum_exp(log(v)), log_mix(a, log(2), 0), log_mix([a, 1 - a], "
                    + "log([2, 1])), log_softmax(log(v))[1]]')",
                [0.5, 1 / 6.0, 1 / 3.0, Math.Log(6), Math.Log(1.3), Math.Log(1.3), Math.Log(0.5)]
            },
            {
                "{cumulative_sum(v), sort_asc(v), sort_desc(v), v[sort_indices_desc({1, 2, 2})], reverse(v)}",
                [3, 4, 6, 1, 2, 3, 3, 2, 1, 1, 2, 3, 2, 1, 3]
            },
            {
                "{head(v, 2), tail(v, 2), segment(v, 2, 2), col(A, 2), row(A, 2)', sub_col(A, 1, 1, 2), "
                    + "diagonal(A), rows_dot_self(A), columns_dot_product(A, S)'}",
                [3, 1, 1, 2, 1, 2, 2, 1, 3, 1, 0, 3, 0, 1, 4, 10, 6, 9]
            },
            {
                "{linspaced_vector(3, 1, 2), one_hot_vector(3, 2), uniform_simplex(3), "
                    + "to_vector(linspaced_int_array(3, 1, 6)), to_vector(linspaced_int_array(3, 1, 2)), "
                    + "to_vector(dims({A}))}",
                [1, 1.5, 2, 0, 1, 0, 1 / 3.0, 1 / 3.0, 1 / 3.0, 1, 3, 5, 1, 1, 2, 1, 2, 2]
            },
            {
                "{to_matrix(append_row(v, 4), 2, 2), to_matrix(append_row(v, 4), 2, 2, 0), "
                    + "append_col(v[1:2], v[2:3]), append_row(A[2], A[1]), add_diag(A, 1), "
                    + "symmetrize_from_lower_tri(A)}",
                [3, 1, 2, 4, 3, 2, 1, 4, 3, 1, 1, 2, 3, 0, 1, 2, 1, 3, 2, 2, 0, 3, 3, 1]
            },
            {
                "{A * S, crossprod(A), tcrossprod(A), diag_pre_multiply(v[1:2], A), "
                    + "diag_post_multiply(A, v[1:2]), quad_form_diag(S, v[1:2]), quad_form(S, A), "
                    + "matrix_power(A, 2)}",
                [
                    4,
                    14,
                    10,
                    11,
                    9,
                    3,
                    3,
                    5,
                    4,
                    2,
                    2,
                    10,
                    0,
                    3,
                    6,
                    1,
                    0,
                    9,
                    2,
                    1,
                    36,
                    6,
                    6,
                    5,
                    45,
                    27,
                    27,
                    29,
                    6,
                    3,
                    2,
                    7,
                ]
            },
            {
                "{cholesky_decompose(S), inverse(A) * 6, inverse_spd(S) * 16, A \\ (A * S), (S * A) / A, "
                    + "mdivide_right_spd(A * S, S), multiply_lower_tri_self_transpose(A)}",
                [2, 1, 0, 2, -1, 3, 2, 0, 5, -2, -2, 4, 4, 2, 2, 5, 4, 2, 2, 5, 0, 3, 2, 1, 0, 0, 0, 10]
            },
            {
                "{mdivide_left_tri_low(S, [4, 7]'), mdivide_right_tri_low([6, 5], S)', "
                    + "mdivide_left_spd(S, [6, 7]'), A \\ [2, 4]', "
                    + "csr_matrix_times_vector(2, 2, v, {2, 1, 2}, {1, 2, 4}, [1, 10]')}",
                [1, 1, 1, 1, 1, 1, 1, 1, 30, 21]
            },
            {
                "{determinant(A), log_determinant(A), log_determinant_spd(S), trace(S), quad_form(S, v[1:2]), "
                    + "trace_quad_form(S, A), determinant(diag_matrix(-v))}",
                [-6, Math.Log(6), Math.Log(16), 9, 53, 74, -6]
            },
            {
                "{qr_thin_Q(A), qr_R(A), qr_Q(A), matrix_exp([[0, -b], [b, 0]])}",
                [0, 1, 1, 0, 3, 0, 1, 2, 0, 1, 1, 0, Math.Cos(2.5), Math.Sin(2.5), -Math.Sin(2.5), Math.Cos(2.5)]
            },
            {
                "csr_to_dense_matrix(2, 2, csr_extract_w([[0, 2], [3, 1]]) * a, csr_extract_v([[0, 2], [3, "
                    + "1]]), csr_extract_u([[0, 2], [3, 1]]))",
                [0, 0.9, 0.6, 0.3]
            },
            {
                "{gp_exp_quad_cov({0, a}, 2, b)[2], gp_exp_quad_cov({v, v + 1}, 1, {1, 2, b})[2], "
                    + "gp_exponential_cov({0, a}, 1, b)[2], gp_matern32_cov({0, b}, 1, 2.5)[2], "
                    + "gp_dot_prod_cov({a, 1}, 2)[2]}",
                [
                    4 * Math.Exp(-0.0072),
                    4,
                    Math.Exp(-0.705),
                    1,
                    Math.Exp(-0.12),
                    1,
                    (1 + Math.Sqrt(3)) * Math.Exp(-Math.Sqrt(3)),
                    1,
                    4.3,
                    5,
                ]
            },
        };

    [Theory]
    [MemberData(nameof(Values))]
    public void ValuesAndGradientsAreRight(string expression, double[] expected)
    {
        CompiledModel model = Load(
            $$"""
            parameters { vector[4] x; }
            transformed parameters {
              vector[{{expected.Length}}] r;
              { {{Given}} r = to_vector(to_array_1d({{expression}})); }
            }
            model { target += dot_product(r, cos(linspaced_vector(size(r), 1, 9))); }
            """
        );
        var found = Outputs(model, new double[4]);
        Assert.All(expected.Index(), each =>
            Near(each.Item, found[$"r[{each.Index + 1}]"], 1e-10, $"element {each.Index + 1}")
        );
        Near(
            expected.Select((value, i) => value * Math.Cos(1 + 8.0 * i / (expected.Length - 1))).Sum(),
            Evaluate(model, new double[4]).Value,
            1e-9,
            "in lanes"
        );
        Numerical.GradientMatches(model, RandomPoints(4, 1, 0.02));
    }

    [Fact]
    public void LaneFunctionsMatchTheirScalarTwins()
    {
        double[] arguments =
        [
            0,
            1,
            2,
            1e-310,
            double.NaN,
            double.PositiveInfinity,
            709.5,
            745,
            .. Enumerable.Range(-600, 1200).Select(i => Math.Pow(1.07, i) * 1.01),
        ];
        (Func<Lanes, Lanes> Wide, Func<double, double> Scalar)[] twins =
        [
            (x => LaneMath.Exp(x), Math.Exp),
            (x => LaneMath.Log(x), Math.Log),
            (x => LaneMath.Log1p(x), ScalarMath.Log1p),
            (x => LaneMath.Expm1(x), ScalarMath.Expm1),
            (x => LaneMath.Tanh(x), Math.Tanh),
            (x => LaneMath.Softplus(x, LaneMath.Decay(x)), x => ScalarMath.Softplus(x, ScalarMath.Decay(x))),
            (x => LaneSpecial.LogPhi(x), Special.LogPhi),
            (x => LaneSpecial.LogPhiSlope(x), Special.LogPhiSlope),
        ];
        foreach (double x in arguments.SelectMany(x => new[] { x, -x }))
        {
            Assert.All(twins, twin =>
                Assert.True(
                    twin.Scalar(x).Equals(twin.Wide(x)[5])
                        || Math.Abs(twin.Scalar(x) - twin.Wide(x)[5]) <= 2e-13 * Math.Abs(twin.Scalar(x)) + 1e-300,
                    $"at {x}: {twin.Scalar(x)} and {twin.Wide(x)[5]}"
                )
            );
            if (x is > 1e-20 and < 1e20)
                Near(
                    SpecialFunctions.GammaLn(x),
                    LaneSpecial.Lgamma(x)[0],
                    2e-14 / Math.Min(1, x * 1e3),
                    $"lgamma({x})"
                );
            if (x is > 1e-4 and < 1e20)
                Near(SpecialFunctions.DiGamma(x), LaneSpecial.Digamma(x)[0], 1e-12, $"digamma({x})");
        }
    }

    [Theory]
    [InlineData(-800)]
    [InlineData(-720)]
    [InlineData(double.NegativeInfinity)]
    [InlineData(800)]
    [InlineData(double.NaN)]
    public void AnExtremeLaneLeavesTheOthersExpAlone(double extreme)
    {
        double[] arguments = [0, extreme, 1, -1, -700, 700, -1e300, 0.3];
        Lanes found = LaneMath.Exp(new Lanes(arguments));
        Assert.All(arguments.Index(), lane =>
            Assert.True(
                Math.Exp(lane.Item).Equals(found[lane.Index])
                    || Math.Abs(found[lane.Index] / Math.Exp(lane.Item) - 1) < 2e-13
            )
        );
    }

    [Fact]
    public void EveryOverloadInTheLibraryTypeChecks()
    {
        var table = new FunctionTable(Builtins.ByName);
        Assert.All(
            table.LibraryNames.SelectMany(table.Library).Where(signature => signature.Function is not null),
            signature => Assert.NotNull(LargeStack.Run(() => signature.Function!.Value))
        );
    }

    [Fact]
    public void FunctionReferenceIsCurrent()
    {
        var page = new StringBuilder(
            """
            # Functions

            Generated from the compiler's tables and `stdlib/` by `FunctionTests.FunctionReferenceIsCurrent`.
            Each has [Stan's meaning](https://mc-stan.org/docs/functions-reference/).

            - `a|b` is either type. `vectors` is `vector|row_vector`, and `sequence` adds `array[] real`.
              `any` is every type.
            - The result `same` has the first argument's type, `scalar` is its int or real,
              and `common` is the type that the arguments share.
            - A function of scalars applies to each element of a container. Densities and `_lcdf` and `_lccdf`
              functions sum over vectors and arrays, and `_rng` functions return an array for them.
            - Every `_lcdf` has a `_cdf`, and every `_lpdf` or `_lpmf` has a `_lupdf` or `_lupmf`.
              `reduce_sum` and `reduce_sum_static` are plain sums.

            """
        );
        var rows = Builtins
            .All.Select(builtin => (Section: "built-ins", builtin.Topic, builtin.Header))
            .Concat(StandardLibrary.Entries.Select(entry => (Section: entry.File, entry.Topic, entry.Header)));
        foreach (var section in rows.Where(row => !Header.IsPrivate(row.Header.Name)).GroupBy(row => row.Section))
        {
            page.Append($"\n## {char.ToUpperInvariant(section.Key[0])}{section.Key[1..].Replace('-', ' ')}\n");
            foreach (var topic in section.GroupBy(row => row.Topic))
                page.Append(
                    $"\n{topic.Key}:\n\n```stan\n{string.Join('\n', topic.Select(row => row.Header.Text))}\n```\n"
                );
        }

        // On a difference the new page is left beside the old, to be looked over and moved into place.
        string path = Path.Combine(Root, "docs", "functions.md");
        bool isCurrent = File.Exists(path) && File.ReadAllText(path) == page.ToString();
        if (!isCurrent)
            File.WriteAllText(Path.ChangeExtension(path, ".received.md"), page.ToString());
        Assert.True(isCurrent, "docs/functions.md has drifted; replace it with docs/functions.received.md");
    }
}
