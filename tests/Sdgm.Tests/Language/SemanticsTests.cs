using Sdgm.Compiler.Ir;
using Sdgm.Tests.Oracle;

namespace Sdgm.Tests;

public class SemanticsTests
{
    private const string Small = """
        data { int N; array[N] int g; vector[N] y; }
        parameters { real<lower=0> sigma; vector[2] b; }
        model {
          y ~ normal(b[g], sigma);
        }
        """;

    [Fact]
    public Task GradientIr() =>
        Verify(IrPrinter.Print(Translate(Small).Methods.Single(method => method.Name == "ValueAndGradient").Code));

    [Fact]
    public Task GeneratedCSharp() => Verify(Translate(Small).CSharp);

    [Theory]
    [InlineData(
        "",
        "{-2 ^ 2, 2 ^ 3 ^ 2, 7 / 2, -7 %/% 2, -7 % 3, 7 / 2.0, 1 + 2 < 4, !0 + 1, 2 * 7 %/% 2}",
        "-4 512 3 -3 -1 3.5 1 2 6"
    )]
    [InlineData("vector[3] x = [1, 2, 3]'; x[2:3] = x[1:2];", "x", "1 1 2")]
    [InlineData("vector[3] x = [1, 2, 3]'; x += x[1];", "x", "2 3 4")]
    [InlineData("vector[3] x = [1, 2, 3]'; x -= reverse(x);", "x", "-2 0 2")]
    [InlineData("vector[2] x = [1, 2]'; x[{1, 1}] += [10, 20]';", "x", "21 2")]
    [InlineData("array[3] int x = {2, 3, 1}; x[x] = {7, 8, 9};", "x", "9 7 8")]
    [InlineData("matrix[2, 2] x = [[1, 2], [3, 4]]; x *= x; x = x';", "x", "7 10 15 22")]
    [InlineData(
        "matrix[2, 3] x = rep_matrix(0, 2, 3); x[ : , {3, 1}] = [[1, 2], [3, 4]]; x[2][2] = 9;",
        "x",
        "2 4 0 9 1 3"
    )]
    [InlineData("vector[2] x = [1, 2]'; vector[2] copy = x; x[1] = 5;", "copy", "1 2")]
    [InlineData("array[2, 2] vector[2] x = rep_array([1, 2]', 2, 2); x[2, : , 1] = {5, 6};", "x[ : , 2]", "1 2 6 2")]
    [InlineData("vector[3] x = [1, 2, 3]';", "append_row(x[3:2], x[ : 2])", "1 2")]
    [InlineData("real t = 0; for (x in [[1, 2], [3, 4]]) t = 10 * t + x;", "{t}", "1324")]
    [InlineData(
        "int t = 0; for (i in 1:9) { if (i == 2) continue; if (i == 5) break; "
            + "for (j in 1:9) { if (j > i) break; t += 1; } }",
        "{t}",
        "8"
    )]
    [InlineData("int t = 1; while (1) { t *= 2; if (t > 20) break; }", "{t}", "32")]
    [InlineData("int n = 2; int t = 0; for (i in 1:3) { vector[i] v = rep_vector(n, i); t += size(v); }", "{t}", "6")]
    [InlineData("array[1] int x = {1}; int i = 2;", "{i <= 1 && x[i] == 1, i > 1 || x[i] == 1}", "0 1")]
    [InlineData(
        "real class = 1, new = 2, Exp = 3, t1 = 4, theta = 5, Lanes = 6, double = 7, lower = 8, T = 9;",
        "{class + new, exp(Exp - 3), t1 * theta, Lanes + double, lower + T}",
        "3 1 20 13 17"
    )]
    public void StatementsHaveStansMeaning(string statements, string result, string expected)
    {
        double[] values = [.. expected.Split(' ').Select(double.Parse)];
        var outputs = Outputs(
            Load(
                $"generated quantities {{ array[{values.Length}] real out; {{ {statements} "
                    + $"out = to_array_1d({result}); }} }}"
            )
        );
        Assert.Equal(values, outputs.Values);
    }

    [Fact]
    public void UserFunctionsOverloadAndTakeEveryForm()
    {
        CompiledModel model = Load(
            """
            functions {
              real f(int x) { return 1; }
              real f(real x) { return 2; }
              real f(vector x) { return 3; }
              real later(real x);
              real sooner(real x) { return later(x) + 1; }
              real later(real x) { return 10 * x; }
              real tent_lpdf(real y, real m) { return -abs(y - m); }
              real tent_lcdf(real y, real m) { return -0.25; }
              real coin_lpmf(int n, real p) { return bernoulli_lupmf(n | p); }
              real doubled_lp(real x) { x ~ std_normal(); return 2 * x; }
              real grown_jacobian(real x) { jacobian += x; return exp(x); }
              real fixed_rng(real x) { return x + 0 * normal_rng(0, 1); }
              real part(array[] real slice, int first, int last, real m) {
                return normal_lpdf(slice | m, last - first);
              }
            }
            parameters { real a; }
            transformed parameters { real b = doubled_lp(a); real c = grown_jacobian(a); }
            model {
              a ~ tent(1) T[ , 5];
              1 ~ coin(0.25);
              target += reduce_sum(part, {0.5, 0.5}, 1, a);
            }
            generated quantities { array[5] real picks = {f(1), f(1.0), f([1]'), sooner(2), fixed_rng(b)}; }
            """
        );
        Assert.Equal([0.5, 1, Math.Exp(0.5), 1, 2, 3, 21, 1], Outputs(model, 0.5).Values);
        Near(-0.125 + 0.5 - 0.5 + 0.25 + Math.Log(0.25) - 3 * Special.HalfLog2Pi, Evaluate(model, 0.5).Value, 1e-14);
    }

    [Theory]
    [InlineData("0.5 ~ normal(a, 2) T[0, ]", "normal_lpdf(0.5 | a, 2) - normal_lccdf(0 | a, 2)")]
    [InlineData("[0.5, 0.7] ~ normal(a, 2) T[ , 1]", "normal_lpdf([0.5, 0.7] | a, 2) - 2 * normal_lcdf(1 | a, 2)")]
    [InlineData(
        "{0.5, 0.7} ~ normal({a, 0}, 2) T[0, 1]",
        "normal_lpdf({0.5, 0.7} | {a, 0}, 2) - log(Phi((1 - a) / 2) - Phi(-a / 2)) - log(Phi(0.5) - 0.5)"
    )]
    [InlineData("2 ~ poisson(exp(a)) T[1, ]", "poisson_lpmf(2 | exp(a)) - log1m_exp(-exp(a))")]
    [InlineData("2 ~ poisson(exp(a)) T[2, 3]", "-log1p(exp(a) / 3)")]
    [InlineData("1 ~ lognormal(a, exp(a)) T[0, ]", "lognormal_lpdf(1 | a, exp(a))")]
    [InlineData("target += a; target += target() * a", "a + a * a")]
    public void StatementAddsWhatItShould(string statement, string expected)
    {
        CompiledModel model = Load($"parameters {{ real a; }} model {{ {statement}; }}");
        Near(
            Evaluate(Load($"parameters {{ real a; }} model {{ target += {expected}; }}"), 0.3).Value,
            Evaluate(model, 0.3).Value,
            1e-13
        );
        Numerical.AllHold(model);
    }

    [Fact]
    public void OutsideATruncationThereIsNoDensity() =>
        Assert.Equal(
            double.NegativeInfinity,
            Evaluate(Load("parameters { real a; } model { a ~ normal(0, 1) T[0, 1]; }"), 1.5).Value
        );

    [Fact]
    public void RejectionStrikesOnlyItsOwnLanes()
    {
        CompiledModel model = Load(
            "parameters { real a; }\nmodel {\nif (a < 0) reject(\"a is {\", a, \"}\");\ntarget += sqrt(a); }"
        );
        LaneArray points = new(1);
        LaneArray gradient = new(1);
        points[0] = new Lanes([4, -3, 1, 1, 1, 1, 1, 1]);
        Lanes value = model.Evaluate(points, gradient, Wanted.ValueAndGradient);
        Assert.Equal((2, double.NegativeInfinity, 0.25), (value[0], value[1], gradient[0][0]));
        Assert.Equal(new Rejection(3, "a is {-3}"), model.LastRejection);
    }

    [Fact]
    public void PrintShowsTextAndContainers()
    {
        List<string> lines = [];
        Bind(
                """
                transformed data { print("a\b {0} é: ", 1, " ", [[1.5, 2], [3, 4]]); }
                parameters { real a; }
                model { print(a); }
                """,
                print: lines.Add
            )
            .Evaluate([0.25]);
        Assert.Equal([@"a\b {0} é: 1 [[1.5,2],[3,4]]", "0.25"], lines);
    }

    [Fact]
    public void AnEvaluationAllocatesNothing()
    {
        CompiledModel model = Load(
            """
            data { int N; vector[N] d; }
            parameters { real a; simplex[N] u; }
            model {
              vector[N] w = d;
              for (i in 2:N) w[i] = u[i] > 0.1 ? exp(a * w[i - 1] / 9) : lgamma(2 + d[i] ^ 2) * u[i];
              for (i in 1:N) { vector[i] first = sin(head(w, i)); first ~ normal(a, 2); }
            }
            """,
            RandomProgram.Data
        );
        LaneArray points = RandomPoints(model.Dimension, 1);
        LaneArray gradient = new(model.Dimension);
        model.Evaluate(points, gradient, Wanted.ValueAndGradient);
        long before = GC.GetAllocatedBytesForCurrentThread();
        model.Evaluate(points, gradient, Wanted.ValueAndGradient);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void ALoopWithNoTurnsLeavesNoTrace()
    {
        (double value, double[] gradient) = Evaluate(
            Load("data { int N; } parameters { real a; } model { for (n in 1:N) n ~ normal(0, a); }", """{"N": 0}"""),
            0
        );
        Assert.Equal((0, 0), (value, gradient[0]));
    }
}
