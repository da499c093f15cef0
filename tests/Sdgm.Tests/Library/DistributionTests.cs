using System.Text.RegularExpressions;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using Sdgm.Compiler.Semantics;

namespace Sdgm.Tests;

/// <summary>One set of checks, run over every univariate family.</summary>
public class DistributionTests
{
    // The arguments, three rising outcomes, and the density from MathNet or its textbook formula. Arguments with a
    // point are differentiated.
    private static readonly Dictionary<
        string,
        (string Arguments, double[] Outcomes, Func<double, double> Density)
    > Families = new()
    {
        ["normal"] = ("0.5, 2.0", [-3, 0.2, 4], y => Normal.PDF(0.5, 2, y)),
        ["std_normal"] = ("", [-2, 0.2, 1], y => Normal.PDF(0, 1, y)),
        ["student_t"] = ("3.5, 0.5, 2.0", [-6, 0.5, 4], y => StudentT.PDF(0.5, 2, 3.5, y)),
        ["cauchy"] = ("0.5, 2.0", [-9, 0.2, 4], y => Cauchy.PDF(0.5, 2, y)),
        ["logistic"] = ("0.5, 2.0", [-4, 0.2, 4], y => 1 / (8 * Math.Pow(Math.Cosh((y - 0.5) / 4), 2))),
        ["double_exponential"] = ("0.5, 2.0", [-3, 0.2, 4], y => Laplace.PDF(0.5, 2, y)),
        ["skew_double_exponential"] = ("0.5, 2.0, 0.3", [-1, 0.7, 4], y =>
            0.21 * Math.Exp(y < 0.5 ? 0.7 * (y - 0.5) : 0.3 * (0.5 - y))
        ),
        ["skew_normal"] = ("0.5, 2.0, 3.0", [0, 1.2, 4], y =>
            2 * Normal.PDF(0.5, 2, y) * Normal.CDF(0, 1, 1.5 * (y - 0.5))
        ),
        ["exp_mod_normal"] = ("0.5, 2.0, 0.7", [-1, 1.2, 5], y =>
            0.35 * Math.Exp(0.35 * (1 + 2.8 - 2 * y)) * SpecialFunctions.Erfc((3.3 - y) / Math.Sqrt(8))
        ),
        ["gumbel"] = ("0.5, 2.0", [-1, 1.2, 5], y => 0.5 * Math.Exp(-(y - 0.5) / 2 - Math.Exp(-(y - 0.5) / 2))),
        ["von_mises"] = ("0.5, 2.0", [-1, 0.7, 2], y =>
            Math.Exp(2 * Math.Cos(y - 0.5)) / (2 * Math.PI * SpecialFunctions.BesselI0(2))
        ),
        ["lognormal"] = ("0.5, 0.8", [0.4, 1.5, 6], y => LogNormal.PDF(0.5, 0.8, y)),
        ["wiener"] = ("1.5, 0.2, 0.4, 0.7", [0.4, 1.2, 3], y =>
            Math.PI
            / 2.25
            * Math.Exp(0.7 * 0.9 - 0.49 * (y - 0.2) / 2)
            * Enumerable
                .Range(1, 60)
                .Sum(k => k * Math.Sin(k * Math.PI * 0.6) * Math.Exp(-Math.Pow(k * Math.PI, 2) * (y - 0.2) / 4.5))
        ),
        ["exponential"] = ("1.5", [0.1, 0.5, 2], y => Exponential.PDF(1.5, y)),
        ["gamma"] = ("2.5, 1.5", [0.4, 1.5, 4], y => Gamma.PDF(2.5, 1.5, y)),
        ["inv_gamma"] = ("2.5, 1.5", [0.3, 0.7, 3], y => InverseGamma.PDF(2.5, 1.5, y)),
        ["chi_square"] = ("3.5", [0.7, 3, 8], y => ChiSquared.PDF(3.5, y)),
        ["inv_chi_square"] = ("3.5", [0.1, 0.3, 2], y => ChiSquared.PDF(3.5, 1 / y) / (y * y)),
        ["scaled_inv_chi_square"] = ("3.5, 2.0", [2, 4, 15], y => ChiSquared.PDF(3.5, 14 / y) * 14 / (y * y)),
        ["weibull"] = ("1.5, 2.0", [0.4, 1.5, 4], y => Weibull.PDF(1.5, 2, y)),
        ["frechet"] = ("1.5, 2.0", [1, 2.5, 9], y => Weibull.PDF(1.5, 0.5, 1 / y) / (y * y)),
        ["rayleigh"] = ("2.0", [0.8, 2, 4], y => Rayleigh.PDF(2, y)),
        ["loglogistic"] = ("2.0, 3.0", [0.8, 2.2, 5], y =>
            1.5 * Math.Pow(y / 2, 2) / Math.Pow(1 + Math.Pow(y / 2, 3), 2)
        ),
        ["pareto"] = ("1.5, 2.0", [1.6, 2.2, 5], y => Pareto.PDF(1.5, 2, y)),
        ["pareto_type_2"] = ("0.5, 2.0, 3.0", [0.6, 1, 4], y => Pareto.PDF(2, 3, y + 1.5)),
        ["beta"] = ("2.5, 1.5", [0.2, 0.6, 0.95], y => Beta.PDF(2.5, 1.5, y)),
        ["beta_proportion"] = ("0.3, 5.0", [0.1, 0.3, 0.7], y => Beta.PDF(1.5, 3.5, y)),
        ["uniform"] = ("-1.0, 3.0", [-0.5, 1, 2.5], y => ContinuousUniform.PDF(-1, 3, y)),
        ["bernoulli"] = ("0.3", [0, 0, 1], n => Bernoulli.PMF(0.3, (int)n)),
        ["bernoulli_logit"] = ("0.3", [0, 0, 1], n => Bernoulli.PMF(SpecialFunctions.Logistic(0.3), (int)n)),
        ["binomial"] = ("40, 0.3", [7, 12, 18], n => Binomial.PMF(0.3, 40, (int)n)),
        ["binomial_logit"] = ("9, 0.3", [0, 4, 9], n => Binomial.PMF(SpecialFunctions.Logistic(0.3), 9, (int)n)),
        ["beta_binomial"] = ("9, 2.5, 1.5", [0, 4, 9], n =>
            SpecialFunctions.Binomial(9, (int)n)
            * SpecialFunctions.Beta(n + 2.5, 10.5 - n)
            / SpecialFunctions.Beta(2.5, 1.5)
        ),
        ["hypergeometric"] = ("6, 7, 9", [0, 3, 4], n => Hypergeometric.PMF(16, 7, 6, (int)n)),
        ["discrete_range"] = ("-2, 5", [-2, 1, 5], n => DiscreteUniform.PMF(-2, 5, (int)n)),
        ["poisson"] = ("3.5", [0, 3, 7], n => Poisson.PMF(3.5, (int)n)),
        ["poisson_log"] = ("4.0", [45, 55, 66], n => Poisson.PMF(Math.Exp(4), (int)n)),
        ["neg_binomial"] = ("2.5, 0.5", [0, 4, 11], n => NegativeBinomial.PMF(2.5, 1 / 3.0, (int)n)),
        ["neg_binomial_2"] = ("5.0, 2.5", [0, 4, 11], n => NegativeBinomial.PMF(2.5, 1 / 3.0, (int)n)),
        ["neg_binomial_2_log"] = ("1.5, 2.5", [0, 4, 11], n =>
            NegativeBinomial.PMF(2.5, 2.5 / (2.5 + Math.Exp(1.5)), (int)n)
        ),
        ["beta_neg_binomial"] = ("2.5, 4.0, 3.0", [0, 2, 7], n =>
            SpecialFunctions.Beta(n + 2.5, 7) / SpecialFunctions.Beta(2.5, 4) * SpecialFunctions.Binomial((int)n + 2, 2)
        ),
        ["yule_simon"] = ("1.5", [1, 2, 7], n => 1.5 * SpecialFunctions.Beta(n, 2.5)),
        ["poisson_binomial"] = ("[0.3, 0.3, 0.3]", [0, 1, 3], n => Binomial.PMF(0.3, 3, (int)n)),
        ["categorical"] = ("softmax([0.1, 0.5, 0.2]')", [1, 2, 3], n => Math.Exp(
                n switch
                {
                    1 => 0.1,
                    2 => 0.5,
                    _ => 0.2,
                }
            ) / (Math.Exp(0.1) + Math.Exp(0.5) + Math.Exp(0.2))),
        ["categorical_logit"] = ("[0.1, 0.5]'", [1, 1, 2], n => SpecialFunctions.Logistic(n == 1 ? -0.4 : 0.4)),
        ["ordered_logistic"] = ("0.2, [-1.0, 1.0]'", [1, 2, 3], n =>
            (n == 3 ? 1 : SpecialFunctions.Logistic(2 * n - 3.2))
            - (n == 1 ? 0 : SpecialFunctions.Logistic(2 * n - 5.2))
        ),
        ["ordered_probit"] = ("0.2, [-1.0, 1.0]'", [1, 2, 3], n =>
            (n == 3 ? 1 : Normal.CDF(0.2, 1, 2 * n - 3)) - (n == 1 ? 0 : Normal.CDF(0.2, 1, 2 * n - 5))
        ),
    };

    public static TheoryData<string> Names => [.. Families.Keys];

    // An angle has no infinite limit.
    public static TheoryData<string> ContinuousNames =>
        [.. Families.Keys.Where(name => Has($"{name}_lpdf") && Has($"{name}_lcdf") && name != "von_mises")];

    public static IEnumerable<string> FamilyNames => Families.Keys;

    [Fact]
    public void EveryUnivariateFamilyIsCovered() =>
        Assert.Empty(
            StandardLibrary
                .Entries.Select(entry => entry.Header)
                .Where(header =>
                    Distributions.IsDensity(header.Name)
                    && !header.Name.Contains("_glm")
                    && header.Expand().First()[0].Type.IsScalar
                )
                .Select(header => header.Name[..^5])
                .Except(Families.Keys)
        );

    [Theory]
    [MemberData(nameof(Names))]
    public void DensityTailsGradientAndDrawsAgree(string name)
    {
        (string arguments, double[] outcomes, Func<double, double> density) = Families[name];
        bool isDiscrete = Has($"{name}_lpmf");
        bool hasTails = Has($"{name}_lcdf");
        bool hasDraws = Has($"{name}_rng");
        int used = 1;
        string moving = Regex.Replace(arguments, @"-?\d+\.\d+", number => $"({number.Value} + 0.01 * x[{++used}])");
        string y = $"{{{string.Join(", ", outcomes)}}}[i]{(isDiscrete ? "" : " + 0.01 * x[1]")}";
        string lp = isDiscrete ? "lpmf" : "lpdf";
        string tails = $"r[2, i] = {name}_cdf({y} | {moving}); r[3, i] = exp({name}_lccdf({y} | {moving}));";
        string draws = $$"""
            for (k in 1:20000) {
              real draw = {{name}}_rng({{arguments}});
              for (i in 1:3) share[i] += (draw <= {{y}}) / 20000.0;
            }
            """;
        CompiledModel model = Load(
            $$"""
            parameters { vector[{{used}}] x; }
            transformed parameters {
              matrix[3, 3] r = rep_matrix(0, 3, 3);
              for (i in 1:3) {
                r[1, i] = {{name}}_{{lp}}({{y}} | {{moving}});
                {{(hasTails ? tails : "")}}
              }
            }
            model { target += [1, 2, 5] * r; }
            generated quantities {
              real together = {{name}}_{{lp}}({{{string.Join(", ", outcomes)}}} | {{arguments}});
              vector[3] share = rep_vector(0, 3);
              {{(hasDraws ? draws : "")}}
            }
            """
        );
        int least = outcomes[0] > 1 ? 0 : (int)outcomes[0];
        var found = Outputs(model, new double[used]);
        Near(outcomes.Sum(outcome => Math.Log(density(outcome))), found["together"], 1e-10, "vectorised");
        for (int i = 1; i <= 3; i++)
        {
            double outcome = outcomes[i - 1];
            Near(Math.Log(density(outcome)), found[$"r[1,{i}]"], 1e-10, "density");
            double below = isDiscrete
                ? Enumerable.Range(least, (int)outcome - least + 1).Sum(n => density(n))
                : found["r[2,1]"] + Integrate.GaussKronrod(density, outcomes[0], outcome, 1e-11, 40);
            if (hasTails)
                Near(below, found[$"r[2,{i}]"], 1e-8, "cdf");
            if (hasTails)
                Near(1 - below, found[$"r[3,{i}]"], 1e-8, "ccdf");
            if (hasDraws)
                Near(below, found[$"share[{i}]"], 0.014, "draws");
        }

        Numerical.GradientMatches(model, RandomPoints(used, 1), 5e-7);
    }

    [Theory]
    [MemberData(nameof(ContinuousNames))]
    public void AnInfiniteLimitIsNoLimit(string name)
    {
        (string arguments, double[] outcomes, _) = Families[name];
        string moving = Regex.Replace(arguments, @"-?\d+\.\d+", "($0 + x)");
        CompiledModel model = Load(
            $$"""
            data { real top; }
            parameters { real x; }
            model {
              {{outcomes[1]}} ~ {{name}}({{moving}}) T[-top, top];
              target += {{name}}_lcdf(top | {{moving}}) + {{name}}_lccdf(-top | {{moving}});
              target += {{name}}_cdf(-top | {{moving}}) + exp({{name}}_lccdf(top | {{moving}}));
              target += x - {{name}}_lpdf({{outcomes[1]}} | {{moving}});
            }
            """,
            """{"top": "Inf"}"""
        );
        (double value, double[] gradient) = Evaluate(model, 0);
        Near(0, value, 1e-12);
        Near(1, gradient[0], 1e-12);
    }

    // The far tails are from R 4.2's p-functions with log.p = TRUE, or are limits in closed form.
    [Fact]
    public void EdgesAndFarTailsAreAccurate()
    {
        (string Expression, double Expected)[] cases =
        [
            ("bernoulli_logit_lpmf(0 | 800)", -800),
            ("bernoulli_logit_lpmf(1 | 800)", 0),
            ("binomial_logit_lpmf(0 | 3, 800)", -2400),
            ("bernoulli_lpmf(0 | 0)", 0),
            ("poisson_lpmf(0 | 0)", 0),
            ("poisson_lpmf(1 | 0)", double.NegativeInfinity),
            ("poisson_log_lpmf(0 | negative_infinity())", 0),
            ("binomial_lpmf(3 | 3, 1)", 0),
            ("beta_lpdf(1 | 2, 1)", Math.Log(2)),
            ("gamma_lpdf(0 | 1, 2)", Math.Log(2)),
            ("uniform_lpdf(2 | 0, 1)", double.NegativeInfinity),
            ("pareto_lpdf(-1 | 1, 2)", double.NegativeInfinity),
            ("multinomial_lpmf({2, 0} | [1, 0]')", 0),
            ("categorical_logit_lpmf(1 | [0, 800]')", -800),
            ("ordered_logistic_lpmf(2 | 800, [0, 1]')", -799 + Math.Log(1 - 1 / Math.E)),
            ("neg_binomial_2_lpmf(3 | 2, 1e14)", Poisson.PMFLn(2, 3)),
            ("neg_binomial_2_log_lpmf(3 | log(2), 1e14)", Poisson.PMFLn(2, 3)),
            ("student_t_lpdf(1 | 1e14, 0, 1)", Normal.PDFLn(0, 1, 1)),
            ("logistic_lccdf(800 | 0, 1)", -800),
            ("gumbel_lccdf(800 | 0, 1)", -800),
            ("exponential_lcdf(1e-200 | 1)", Math.Log(1e-200)),
            ("double_exponential_lccdf(800 | 0, 1)", -800 - Math.Log(2)),
            ("lognormal_lpdf(0 | 0, 1)", double.NegativeInfinity),
            ("weibull_lpdf(-1 | 2, 1)", double.NegativeInfinity),
            ("neg_binomial_2_log_lpmf(0 | negative_infinity(), 2)", 0),
            ("neg_binomial_2_lcdf(2 | 3, 1e15)", Math.Log(8.5) - 3),
            ("neg_binomial_2_lccdf(2 | 3, 1e15)", Math.Log(1 - 8.5 * Math.Exp(-3))),
            ("student_t_lcdf(-50 | 1e18, 0, 1)", -1254.83136113942),
            ("exp_mod_normal_lpdf(1 | 0, 1, 1e12)", Normal.PDFLn(0, 1, 1)),
            ("beta_lcdf(0.5 | 1e12, 1e12)", -Math.Log(2)),
            ("gamma_lcdf(1e8 | 1e8, 1)", Math.Log(0.5 + 1 / (3 * Math.Sqrt(2e8 * Math.PI)))),
            ("gamma_lccdf(1e12 | 1e12, 1)", Math.Log(0.5 - 1 / (3 * Math.Sqrt(2e12 * Math.PI)))),
            ("normal_lccdf(50 | 0, 1)", -1254.83136113942),
            ("normal_lcdf(-1000 | 0, 1)", -500007.826694812),
            ("student_t_lccdf(1e8 | 50, 0, 1)", -826.11341176466),
            ("cauchy_lccdf(1e20 | 0, 1)", -47.1964317457303),
            ("lognormal_lccdf(1e30 | 0, 1)", -2391.00852753426),
            ("gamma_lccdf(2000 | 2.5, 1)", -1988.88257927496),
            ("gamma_lcdf(0.01 | 200, 1)", -1784.27597463755),
            ("chi_square_lccdf(5000 | 3)", -2495.9669948169),
            ("beta_lcdf(1e-9 | 60, 2)", -1239.28507635359),
            ("beta_lccdf(0.999 | 2, 300)", -2066.62047060465),
            ("weibull_lccdf(100 | 2, 1)", -10000),
            ("poisson_lccdf(400 | 2)", -1730.53765252653),
            ("poisson_lcdf(2 | 1500)", -1486.06537307344),
            ("binomial_lccdf(900 | 1000, 0.1)", -1765.33263908964),
            ("neg_binomial_2_lccdf(500 | 3, 2)", -250.618344526477),
            ("skew_normal_lcdf(-30 | 0, 1, 1)", -908.642487912686),
            ("ordered_probit_lpmf(2 | -40, [0, 100]')", -804.608442013754),
        ];

        // Multiplying by a parameter keeps the compiler from folding them, and so tests the lanes too.
        Assert.All(cases.Chunk(8), chunk =>
        {
            string terms = string.Join(
                ", ",
                chunk.Select(each => Regex.Replace(each.Expression, @"(\| |, )([^,|\[\]]+)\)$", "$1($2) * one)"))
            );
            string source =
                "data { int k; } parameters { real one; } "
                + $"transformed parameters {{ array[{chunk.Length}] real r = {{{terms}}}; }} "
                + "model { target += r[k]; }";
            foreach ((int index, (string expression, double expected)) in chunk.Index())
            {
                CompiledModel model = Load(source, $"{{\"k\": {index + 1}}}");
                Near(expected, Outputs(model, 1)[$"r[{index + 1}]"], 1e-10, expression);
                Near(expected, Evaluate(model, 1).Value, 1e-10, expression);
            }
        });
    }

    private static bool Has(string function) => StandardLibrary.ByName.Contains(function);
}
