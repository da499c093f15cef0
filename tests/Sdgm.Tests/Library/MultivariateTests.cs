using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Sdgm.Tests;

public class MultivariateTests
{
    private const string Given = """
        matrix[2, 2] S = [[2, 0.6], [0.6, 1]] * exp(x[1]);
        matrix[2, 2] W = [[3 + x[2], -0.5], [-0.5, 1.5]];
        vector[2] y = [0.3, -1]' + x[3];
        matrix[2, 2] R = [[1, 0.4 + x[4]], [0.4 + x[4], 1]];
        vector[3] p = softmax([log(0.2), log(0.3) + x[1], log(0.5)]');
        """;

    private static readonly Matrix<double> S = Matrix<double>.Build.DenseOfRowArrays([2, 0.6], [0.6, 1]);
    private static readonly Matrix<double> W = Matrix<double>.Build.DenseOfRowArrays([3, -0.5], [-0.5, 1.5]);
    private static readonly Vector<double> Gap = Vector<double>.Build.Dense([-0.7, -3]);
    private static readonly double Distance = Gap * S.Solve(Gap);
    private static readonly double Gaussian = -Math.Log(2 * Math.PI) - 0.5 * Math.Log(S.Determinant()) - Distance / 2;

    // In two dimensions the t's constant is the normal's, and LKJ is a beta distribution of the correlation.
    private static readonly double StudentT = Gaussian + Distance / 2 - 3.5 * Math.Log(1 + Distance / 5);
    private static readonly double Lkj = Beta.PDFLn(2.5, 2.5, 0.7) - Math.Log(2);

    // The Jacobian of W = L L'.
    private static readonly double Volume = Math.Log(4 * 3 * Math.Sqrt(1.5 - 0.25 / 3));

    public static TheoryData<string, double> Densities =>
        new()
        {
            { "multi_normal_lpdf(y | [1, 2]', S)", Gaussian },
            { "multi_normal_lpdf({y', y'} | [1, 2], S)", 2 * Gaussian },
            { "multi_normal_cholesky_lpdf(y | {[1, 2]', [1, 2]'}, cholesky_decompose(S))", 2 * Gaussian },
            { "multi_normal_prec_lpdf(y | [1, 2]', inverse_spd(S))", Gaussian },
            { "multi_gp_lpdf(to_matrix(y' - [1, 2]) | 3 * S, [3]')", Gaussian },
            { "multi_student_t_lpdf(y | 5, [1, 2]', S)", StudentT },
            { "wishart_lpdf(W | 4.5, S)", Math.Log(new Wishart(4.5, S).Density(W)) },
            {
                "wishart_cholesky_lpdf(cholesky_decompose(W) | 4.5, cholesky_decompose(S))",
                Math.Log(new Wishart(4.5, S).Density(W)) + Volume
            },
            { "inv_wishart_lpdf(W | 4.5, S)", Math.Log(new InverseWishart(4.5, S).Density(W)) },
            {
                "inv_wishart_cholesky_lpdf(cholesky_decompose(W) | 4.5, cholesky_decompose(S))",
                Math.Log(new InverseWishart(4.5, S).Density(W)) + Volume
            },
            { "lkj_corr_lpdf(R | 2.5 + x[1])", Lkj },
            { "lkj_corr_cholesky_lpdf(cholesky_decompose(R) | 2.5)", Lkj },
            { "lkj_corr_lpdf(identity_matrix(3) | 1 + x[1])", -Math.Log(Math.PI * Math.PI / 2) },
            { "dirichlet_lpdf(p | [2, 1, 3.5]' + x[2])", new Dirichlet([2, 1, 3.5]).DensityLn([0.2, 0.3, 0.5]) },
            { "multinomial_lpmf({2, 0, 3} | p)", Math.Log(10 * 0.04 * 0.125) },
            { "multinomial_logit_lpmf({2, 0, 3} | log(p) + 4)", Math.Log(10 * 0.04 * 0.125) },
            {
                "dirichlet_multinomial_lpmf({2, 3} | [2.5, 1.5]' + x[1])",
                Math.Log(10 * SpecialFunctions.Beta(4.5, 4.5) / SpecialFunctions.Beta(2.5, 1.5))
            },
            { "normal_id_glm_lpdf(y | S, [1, 2]', [1, 0]', 2)", Normal.PDFLn(3, 2, 0.3) + Normal.PDFLn(2.6, 2, -1) },
            {
                "bernoulli_logit_glm_lpmf({1, 0} | S, y, [1, 0]')",
                Math.Log(SpecialFunctions.Logistic(2.3) * SpecialFunctions.Logistic(0.4))
            },
            {
                "binomial_logit_glm_lpmf(1 | 2, S[1], 0.3, [1, 0]')",
                Binomial.PMFLn(SpecialFunctions.Logistic(2.3), 2, 1)
            },
            {
                "poisson_log_glm_lpmf({1, 4} | S, y, [1, 0]')",
                Poisson.PMFLn(Math.Exp(2.3), 1) + Poisson.PMFLn(Math.Exp(-0.4), 4)
            },
            {
                "neg_binomial_2_log_glm_lpmf(3 | S[2], 0, [1, 0]', 2)",
                NegativeBinomial.PMFLn(2, 2 / (2 + Math.Exp(0.6)), 3)
            },
            {
                "ordered_logistic_glm_lpmf({1, 2} | S, [1, 0]', [0.5]')",
                Math.Log(SpecialFunctions.Logistic(-1.5) * SpecialFunctions.Logistic(0.1))
            },
            {
                "categorical_logit_glm_lpmf({1, 2} | S, y, identity_matrix(2))",
                Math.Log(SpecialFunctions.Logistic(2.7) * SpecialFunctions.Logistic(-0.9))
            },
            {
                "hmm_marginal(log([[0.5, 0.1], [0.2, 0.4]]) + x[1], [[0.9, 0.1], [0.3, 0.7]], [0.6, 0.4]') ",
                Math.Log(0.3 * (0.09 + 0.04) + 0.08 * (0.03 + 0.28))
            },
        };

    [Theory]
    [MemberData(nameof(Densities))]
    public void DensityAndGradientAreRight(string expression, double expected)
    {
        CompiledModel model = Load($"parameters {{ vector[4] x; }} model {{ {Given} target += {expression}; }}");
        Near(expected, Evaluate(model, new double[4]).Value, 1e-11);
        Numerical.GradientMatches(model, RandomPoints(4, 1, 0.05));
    }

    [Theory]
    [InlineData("prod(multi_normal_rng([1, 2]', S))", 2.6)]
    [InlineData("prod(multi_normal_prec_rng({[1, 2]'}, inverse(S))[1])", 2.6)]
    [InlineData("prod(multi_student_t_rng(10, [1, 2]', S))", 2.75)]
    [InlineData("wishart_rng(4.5, S)[1, 2]", 2.7)]
    [InlineData("inv_wishart_rng(9, S)[1, 1] * 6", 2)]
    [InlineData("square(lkj_corr_rng(4, 1.5)[3, 4]) * 6", 1)]
    [InlineData("dirichlet_rng([1, 0.01, 3]')[3] * 4.01", 3)]
    [InlineData("multinomial_rng(p, 10)[2]", 3)]
    [InlineData("multinomial_logit_rng(log(p) + 4, 10)[2]", 3)]
    [InlineData("bernoulli_logit_glm_rng(S, [-2, 0]', [1, 0]')[1]", 0.5)]
    [InlineData("prod(multi_normal_cholesky_rng([1, 2]', cholesky_decompose(S)))", 2.6)]
    [InlineData("prod(multi_student_t_cholesky_rng(10, [1, 2]', cholesky_decompose(S)))", 2.75)]
    [InlineData("tcrossprod(wishart_cholesky_rng(4.5, cholesky_decompose(S)))[1, 2]", 2.7)]
    [InlineData("tcrossprod(inv_wishart_cholesky_rng(9, cholesky_decompose(S)))[1, 1] * 6", 2)]
    [InlineData("square(lkj_corr_cholesky_rng(4, 1.5)[3, 1]) * 6", 1)]
    [InlineData("dirichlet_multinomial_rng([1, 3]', 4)[2]", 3)]
    [InlineData(
        "(hmm_latent_rng(log(R), [[0.9, 0.1], [0.3, 0.7]], [0.6, 0.4]')[1] == 1) - "
            + "hmm_hidden_state_prob(log(R), [[0.9, 0.1], [0.3, 0.7]], [0.6, 0.4]')[1, 1]",
        0
    )]
    public void DrawsHaveTheRightMean(string expression, double expected) =>
        Near(
            expected,
            Outputs(
                Load(
                    $"generated quantities {{ real mean = 0; {{ vector[4] x = zeros_vector(4); {Given} "
                        + $"for (k in 1:100000) mean += ({expression}) / 1e5; }} }}"
                )
            )["mean"],
            0.016
        );
}
