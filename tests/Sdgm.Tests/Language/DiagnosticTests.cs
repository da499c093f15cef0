using Sdgm.Compiler.Text;

namespace Sdgm.Tests;

public class DiagnosticTests
{
    // The guillemets bracket the span that the first error must have.
    [Theory]
    [InlineData("model { real x = 1« »\n real y; }", "';' is missing here")]
    [InlineData("model { 1 ~ normal(0, 1)« »\n x ~ normal(0, 1); }", "';' is missing here")]
    [InlineData("model { 1 ~ normal(0, 1)« »\n x[{1, 2}] ~ normal(0, 1); }", "';' is missing here")]
    [InlineData("model { 1 ~ normal(0, 1)« »x[1, 2] = 3; }", "';' is missing here")]
    [InlineData("model { 1 ~ normal(0, 1)«,»\n 2 ~ normal(0, 1); }", "expected ';', but found ','")]
    [InlineData("data { int N«,» real y; }", "expected ';', but found ','")]
    [InlineData("model { 1 ~ normal(0« »1); }", "',' is missing here")]
    [InlineData("model { real x = exp(2« »pi()); }", "or else an operator")]
    [InlineData("data { real<lower=0« »upper=1> p; }", "',' is missing here")]
    [InlineData("data { real<lower=0« »p; }", "'>' is missing here")]
    [InlineData("data { vector[3]«<»lower=0> p; }", "bounds follow the type")]
    [InlineData("data { «vector» p[3]; }", "write 'vector[N] x'")]
    [InlineData("model { 1 ~ normal(0, 1)«)»; }", "this ')' closes nothing")]
    [InlineData("model { } «}»", "this '}' closes nothing")]
    [InlineData("functions { void f() { print(1);\n real g«(»real x) { return x; } }", "is a '}' missing above?")]
    [InlineData("model { for (i «=» 1; i <= 3; i++) { } }", "'for (i in 1:N)'")]
    [InlineData("model { if (1 «=» 1) { } }", "write '=='")]
    [InlineData("model { if (1 «and» 1) { } }", "write '&&'")]
    [InlineData("model { real x = 2 *«*» 3; }", "write '^'")]
    [InlineData("model { 1 ~ normal(0, sd «=» 1); }", "arguments have no names")]
    [InlineData("model { 1 ~ normal(1 «|» 0, 1); }", "leave out the outcome")]
    [InlineData("model { target += «normal»(1 | 0, 1); }", "'normal_lpdf(y | ...)'")]
    [InlineData("model { 1 ~ «dnorm»(0, 1); }", "did you mean 'normal'? Its arguments may differ")]
    [InlineData("model { 1 ~ «half_cauchy»(0, 1); }", "write 'cauchy', and declare the parameter with <lower=0>")]
    [InlineData("model { real x = exp(1«;» }", "')' is missing here")]
    [InlineData("model { real x = «*» 2; }", "expected an expression, but found '*'")]
    [InlineData("«modle» { }", "did you mean 'model'?")]
    [InlineData("data { «vectr»[3] x; }", "did you mean 'vector'?")]
    [InlineData("data { «double» x; }", "'double' is not a type")]
    [InlineData("model { } «data» { }", "out of order")]
    [InlineData("model { real x = 2 «−» 1; }", "U+2212")]
    [InlineData("model { «/*» open }", "never closed")]
    [InlineData("model { int n = «3000000000»; }", "add a decimal point")]
    [InlineData("parameters { real sigma; } model { target += «sigam»; }", "did you mean 'sigma'?")]
    [InlineData("model { 1 ~ «nromal»(0, 1); }", "did you mean 'normal'?")]
    [InlineData("model { 1 ~ «normal_lpdf»(0, 1); }", "did you mean 'normal'?")]
    [InlineData("model { target += «lib_decay»(1); }", "there is no function")]
    [InlineData("model { 1.5 ~ «poisson(1)»; }", "real poisson_lpmf(int n, real lambda)")]
    [InlineData("model { vector[2] v; target += «v * v»; }", "the operator * cannot take (vector, vector)")]
    [InlineData("model { int n = «1.5»; }", "cannot assign real to int")]
    [InlineData("model { vector[2] v = «[1, 2]»; }", "transpose it")]
    [InlineData("data { real y; } model { «y» = 1; }", "declared in the data block")]
    [InlineData("model { for (i in 1:2) «i» = 1; }", "a loop's variable")]
    [InlineData("functions { void f(real x) { «x» = 1; } }", "a function's argument")]
    [InlineData("functions { real «f»(real x) { if (x > 0) return 1; } }", "not every path")]
    [InlineData("functions { real «f»(real x); }", "never defined")]
    [InlineData("parameters { int «k»; }", "cannot be an int")]
    [InlineData("parameters { real «a» = 1; }", "only declarations")]
    [InlineData("model { real<lower=0> «x»; }", "a local variable cannot")]
    [InlineData("model { real x; real «x»; }", "already declared")]
    [InlineData("model { real x = «normal_rng(0, 1)»; }", "may be used only")]
    [InlineData("generated quantities { «target += 1;» }", "may be used only")]
    [InlineData("generated quantities { int n = 2; vector[«n»] v; }", "only on data")]
    [InlineData("model { «break»; }", "in a loop")]
    [InlineData("model { real x; target += «x[1]»; }", "too many indexes")]
    [InlineData("model { vector[2] v; target += v[«1.0»]; }", "an index must be")]
    [InlineData("model { 1 ~ bernoulli_logit(0) «T[0, ]»; }", "cannot be truncated")]
    [InlineData("model { target += «dae»(f, y, z, 0, t); }", "DAE solvers ('dae') are not supported")]
    [InlineData("model { target += solve_newton(«f», [1]'); }", "of the form vector f(vector)")]
    [InlineData("model { target += «ode_rk45(f, [1]')»; }", "these do not fit")]
    [InlineData("functions { vector f(vector y) { return y; } } model { target += solve_newton(f, «1»); }", "'guess'")]
    [InlineData("functions { real «a_lupdf»(real y) { return y; } }", "define 'a_lpdf'")]
    [InlineData("functions { real «poisson_lpmf»(int n, real rate) { return 0; } }", "is built in")]
    [InlineData("functions { void f_jacobian() { jacobian += 1; } } model { «f_jacobian()»; }", "may be used only")]
    [InlineData("model { vector[2] a; (a[1], «a[2]») = (1, 2); }", "assigned twice")]
    [InlineData("model { vector[2] a; int i; «(i, a[i])» = (1, 2); }", "'i' is both assigned and used as an index")]
    [InlineData("model { «complex» z; }", "complex numbers are not supported")]
    [InlineData("model { real x = get_real(«2i»); }", "complex numbers are not supported")]
    [InlineData("parameters { tuple(int, real) «t»; }", "cannot be an int")]
    [InlineData("model { real x = «(1, 2).3»; }", "numbered from 1 to 2")]
    [InlineData("model { real x = «{(1, 2)}».1; }", "must be a tuple")]
    [InlineData("model { tuple(int, int) t = «(1, 2.5)»; }", "cannot assign tuple(int, real) to tuple(int, int)")]
    [InlineData("model { target += «(1, 2)»; }", "a number or a container")]
    [InlineData("model { target += «exp({(1, 2)})»; }", "cannot take")]
    public void ErrorHasItsSpanAndCause(string marked, string cause)
    {
        int start = marked.IndexOf('«');
        int end = marked.IndexOf('»') - 1;
        var failure = Assert.Throws<CompilationException>(() => Translate(marked.Replace("«", "").Replace("»", "")));
        Assert.Contains(cause, failure.Message);
        Assert.Equal(new TextSpan(start, end), failure.Diagnostics[0].Span);
    }

    [Fact]
    public Task SyntaxErrors() =>
        Verify(
            Failure(() =>
                Model.Compile(
                    """
                    data {
                      int<lower=0> N
                      vector[N] y;
                      reall x;
                    }
                    model {
                      y ~ normal(0, 1;
                      target += 1 +;
                    }
                    """
                )
            )
        );

    [Fact]
    public Task TypeErrors() =>
        Verify(
            Failure(() =>
                Model.Compile(
                    """
                    data { vector[3] y; }
                    parameters { real<lower=0> sigma; }
                    model {
                      y ~ normal(0, sigm);
                      y ~ normal(sigma);
                      vector[3] z = sigma;
                    }
                    """
                )
            )
        );

    [Fact]
    public Task OlderSyntaxGivesOneWarning()
    {
        const string Old = """
            functions { real mine_log(real y, real[] m) { return -square(y - m[1]); } }
            data { real y[2]; } # a comment
            parameters { real<lower=-1> a; }
            model {
              real b;
              b <- fabs(a) + if_else(a<-0.5, 1, 0);
              increment_log_prob(normal_log(y, b, 1) + normal_ccdf_log(a, 0, 1));
              a ~ mine(y);
            }
            """;
        const string Modern = """
            data { array[2] real y; }
            parameters { real<lower=-1> a; }
            model { target += normal_lpdf(y | abs(a) + (a < -0.5), 1) + normal_lccdf(a | 0, 1) - square(a - y[1]); }
            """;
        foreach (double point in (double[])[-2, 1])
            Near(
                Evaluate(Load(Modern, """{"y": [1, 2]}"""), point).Value,
                Evaluate(Load(Old, """{"y": [1, 2]}"""), point).Value,
                1e-14
            );
        return Verify(Assert.Single(Model.Compile(Old).Warnings));
    }

    [Theory]
    [InlineData("(", "1", ")")]
    [InlineData("-", "1", "")]
    [InlineData("exp(", "1", ")")]
    [InlineData("1 ? 1 : ", "1", "")]
    [InlineData("2 ^ ", "1", "")]
    public void DeepExpressionsAreRefused(string opening, string middle, string closing) =>
        Assert.Contains(
            "limit",
            Failure(() =>
                Model.Compile($"model {{ target += {Repeat(opening, 5000)}{middle}{Repeat(closing, 5000)}; }}")
            )
        );

    [Fact]
    public void OtherExcessIsRefused()
    {
        Assert.Contains(
            "limit",
            Failure(() => Model.Compile($"model {{ {Repeat("if (1) target += 1; else ", 5000)} target += 2; }}"))
        );
        Assert.Contains("limit", Failure(() => Model.Compile($"model {{ target += {Repeat("1 + ", 100_000)} 1; }}")));
        Assert.Contains("limit", Failure(() => Model.Compile(Repeat("// padding\n", 300_000))));
        string doubling = string.Concat(
            Enumerable
                .Range(1, 40)
                .Select(i => $"real f{i}(real x) {{ return f{i - 1}(sin(x)) + f{i - 1}(cos(x)); }}\n")
        );
        Assert.Contains(
            "limit",
            Failure(() =>
                Model.Compile(
                    $"functions {{ real f0(real x) {{ return x; }}\n{doubling} }} parameters {{ real a; }} "
                        + "model { target += f40(a); }"
                )
            )
        );
    }

    [Fact]
    public void LongProgramsWithinTheLimitsWork() =>
        Near(
            2001 * 0.5,
            Evaluate(
                Load(
                    "parameters { real a; } model { target += "
                        + $"{Repeat("(", 300)}a{Repeat(")", 300)}{Repeat(" + a", 2000)}; }}"
                ),
                0.5
            ).Value,
            1e-12
        );

    [Theory]
    [InlineData("target += v[n + 1];", "index 4 is out of range for 'v', whose size is 3")]
    [InlineData("target += v[2:5];", "the range 2:5 is out of range for 'v', whose size is 3")]
    [InlineData("target += v[a > -9 ? 0 : 1];", "index 0 is out of range for 'v', whose size is 3")]
    [InlineData("target += v + rep_vector(1, 2);", "the operands of + have sizes 3 and 2")]
    [InlineData("vector[2] w = v;", "'w' has size 2, but is given a value of size 3")]
    [InlineData("vector[n - 4] w;", "the size of 'w' is -1")]
    [InlineData("target += n * 1000000000;", "too large for an int")]
    [InlineData("v ~ normal(0, n - 3);", "normal_lpdf: sigma is 0, but must be positive")]
    [InlineData("fatal_error(\"stop at \", {n, n});", "stop at [3,3]")]
    public void FaultsWhileRunningNameTheLine(string statement, string cause)
    {
        string message = Failure(() =>
            Bind($"data {{ int n; }}\nparameters {{ real a; vector[n] v; }}\nmodel {{\n{statement}\n}}", """{"n": 3}""")
                .Evaluate(new double[4])
        );
        Assert.StartsWith("model.sdgm:4:1: error:", message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void IncludesAreFoundBesideTheirFileAndNamedInErrors()
    {
        using var folder = new Folder();
        folder.Write("parts/a.stan", "#include b.stan\n");
        folder.Write("parts/b.stan", "real half(real x) { return x / 2; }");
        string path = folder.Write(
            "m.stan",
            "\uFEFFfunctions {\r\n#include \"parts/a.stan\"\r\n}\r\n/*\r\n#include absent\r\n"
                + "*/ model { target += half(3); }"
        );
        Assert.Equal(1.5, Model.CompileFile(path).Bind(new()).Evaluate([]).LogDensity);

        folder.Write("parts/b.stan", "\nreal half(real x) { return y; }");
        Assert.Contains("b.stan:2:28: error: 'y' is not declared", Failure(() => Model.CompileFile(path)));
        folder.Write("parts/b.stan", "#include a.stan");
        Assert.Contains("includes itself", Failure(() => Model.CompileFile(path)));
    }

    private static string Repeat(string text, int times) => string.Concat(Enumerable.Repeat(text, times));
}
