using Sdgm.Compiler.Lints;
using Sdgm.Compiler.Lowering;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Text;

namespace Sdgm.Tests;

/// <summary>The mistakes that show without data. A program is written as its parts, with a # between them.</summary>
public class MistakeTests
{
    private const string Functions = """
        real half_lpdf(real x, real s) { return normal_lpdf(x | 0, s); }
        real bump_lpdf(real x) { return -x ^ 4; }
        void pool_lp(vector a, real m, real s) { a ~ normal(m, s); }
        vector scaled(vector z, real s) { return s * z; }
        real down(real x, int n) { return n == 0 ? x : down(x, n - 1); }
        real part_lpdf(array[] real y, int first, int last, real m, real s) { return normal_lpdf(y | m, s); }
        """;

    private const string Data = "int N; int J; array[N] int g, k; vector[N] x, y; real rate;";

    // Parameters, transformed parameters, model and generated quantities. Each has a mean 'm' with a likelihood.
    [Theory]
    [InlineData("real s; ## y ~ normal(m, «s»);", "'s' has no lower bound, so it can be negative, but the scale of")]
    [InlineData("real<lower=-1> s; ## y ~ student_t(4, m, «s»);", "the bounds of 's' let it be negative")]
    [InlineData("vector[J] s; ## for (n in 1:N) target += cauchy_lpdf(y[n] | m, «s[g[n]]»);", "scale of cauchy")]
    [InlineData("vector[2] v; ## y ~ normal(m * v[1], «v[2]»);", "make v[2] a parameter of its own, with <lower=0>")]
    [InlineData("real v; ## y ~ normal(m, sqrt(«v»));", "the argument of sqrt")]
    [InlineData("real v; ## y ~ normal(m, «v» ^ -0.5);", "the argument of pow")]
    [InlineData("real t; ## y ~ normal(m, «1 / t»);", "the bounds of 't' let 1 / t be negative")]
    [InlineData("real s; # real w = 2 * s; # y ~ normal(m, «w»);", "the bounds of 's' let w be negative")]
    [InlineData("real s; ## y ~ normal_id_glm(to_matrix(x), m, [1]', «s»);", "the scale of normal_id_glm")]
    [InlineData("real s; vector[J] a; ## pool_lp(a, m, «s»);", "'s' has no lower bound")]
    [InlineData("real s; vector<multiplier=«s»>[J] a; ## a ~ normal(m, s);", "is the multiplier of 'a'")]
    [InlineData("real s; vector[J] z; ## z ~ std_normal(); y ~ normal((«s» * z)[g], 1);", "only scales an effect")]
    [InlineData("real s; vector[N] z; ## z ~ normal(0, 1); y ~ normal(scaled(z, «s»), 1);", "only scales an effect")]
    [InlineData("vector[N] s; corr_matrix[N] R; ## y ~ multi_normal(x, quad_form_diag(R, «s»));", "a correlation")]
    [InlineData("real r; ## y ~ multi_normal(x, gp_exp_quad_cov(to_array_1d(x), 1, «r»));", "'length' of gp_exp")]
    [InlineData("real b; ## k ~ poisson(«m + b * x»);", "use poisson_log")]
    [InlineData("real b; ## vector[N] e = b * x; e += m; k ~ bernoulli(«e»);", "use bernoulli_logit")]
    [InlineData("real<lower=0> p; ## k ~ bernoulli(«p»);", "declare 'p' with <lower=0, upper=1>")]
    [InlineData("## m ~ normal(1, «0»);", "must be positive, and 0 is not")]
    [InlineData("vector[J] p; ## k ~ categorical(«p»);", "declare 'p' as simplex")]
    [InlineData("vector[J] c; ## k ~ ordered_logistic(x, «c»);", "declare 'c' as ordered")]
    [InlineData("cholesky_factor_corr[N] L; ## y ~ multi_normal(x, «L»);", "needs the constraint cov_matrix")]
    public void MissingBound(string parts, string words) => AssertOnly("missing-bound", parts, words);

    [Theory]
    [InlineData("real s; ## «s» ~ exponential(1); y ~ normal(m, s);", "support of its exponential prior")]
    [InlineData("## «m» ~ inv_gamma(2, 2);", "declare 'm' with <lower=0>")]
    [InlineData("## «m» ~ chi_square(2);", "declare 'm' with <lower=0>")]
    [InlineData("## «m» ~ pareto(rate, 2);", "declare 'm' with <lower=rate>")]
    [InlineData("## «m» ~ normal(0, 1) T[-1, 2];", "declare 'm' with <lower=-1, upper=2>")]
    [InlineData("real<lower=0> s; ## «s» ~ uniform(0, 10); y ~ normal(m, s);", "<lower=0, upper=10>")]
    [InlineData("real<lower=0, upper=2> p; ## target += beta_lpdf(«p» | 2, 2); y ~ normal(p, 1);", "go above 1")]
    [InlineData("real<lower=0, upper=1> p; ## p ~ «normal(50, 10)»; k ~ bernoulli(p);", "4.9 sd outside")]
    [InlineData("real<lower=1, upper=0> «p»; ## k ~ bernoulli(p);", "leave it no room")]
    public void BoundsDisagree(string parts, string words) => AssertOnly("bounds-disagree", parts, words);

    [Theory]
    [InlineData("real<lower=0> s; ## «log(s)» ~ normal(0, 1); y ~ normal(m, s);", "add 'target += -log(s);'")]
    [InlineData("real<lower=0> s; ## target += gamma_lpdf(«1 / s ^ 2» | 1, 1); y ~ normal(m, s);", "of 's'")]
    [InlineData("real u; # real s = exp(u); # «s» ~ exponential(1); y ~ normal(m, s);", "of 'u'")]
    [InlineData("real u; # real lp = exponential_lpdf(«exp(u)» | 1); # target += lp; y ~ normal(u, 1);", "of 'u'")]
    [InlineData("real<lower=0> s; ## «(y - m) / s» ~ std_normal();", "Jacobian")]
    [InlineData("real<lower=0> s; ## m ~ normal(0, 1); «log(s) - m» ~ normal(0, 1);", "Jacobian")]
    [InlineData("real u; ## «exp(u)» ~ gamma(2, 2); exp(m) ~ gamma(2, 2); target += m; y ~ normal(u, 1);", "'u'")]
    [InlineData("real<lower=0> s; vector[N] z; # vector[N] a = m + s * z; # «a» ~ normal(m, s);", "Jacobian")]
    [InlineData("## «exp(m)» ~ half(1);", "Jacobian")]
    public void MissingJacobian(string parts, string words) => AssertOnly("missing-jacobian", parts, words);

    [Theory]
    [InlineData("real<lower=0> «s»; vector[J] a; ## s ~ exponential(rate); y ~ normal(a[g], 1);", "keeps its prior")]
    [InlineData("real<lower=0> «s»; ## s ~ normal(0, 1) T[0, ]; # real next = normal_rng(m, s);", "keeps its prior")]
    [InlineData("real<lower=0> «s»; ## s ~ half(1); # real share = s / (s + m);", "keeps its prior")]
    [InlineData("real «b»; ## b ~ normal(0, 1); # vector[N] fitted = m + b * x;", "keeps its prior")]
    [InlineData("real<lower=0> «s»; vector<multiplier=s>[J] a; ## s ~ gamma(2, 2); y ~ normal(a[g], 1);", "'s'")]
    [InlineData("vector[J] «a»; ## a ~ normal(0, 1); y ~ normal(size(a), 1);", "keeps its prior")]
    [InlineData("real «b»; ##", "improper")]
    [InlineData("simplex[J] «p»; ##", "keeps its prior")]
    public void UninformedParameter(string parts, string words) => AssertOnly("uninformed-parameter", parts, words);

    [Theory]
    [InlineData("real<lower=0> s; vector[J] «z»; # vector[J] a = s * z; # y ~ normal(a[g], 1);", "only times 's'")]
    [InlineData("real u; vector[N] «z»; ## y ~ normal(exp(u) * z, 1);", "only times 'u'")]
    [InlineData("real b; vector[J] a; ## y ~ normal(b + m * x + «a[g]», 1);", "'b' and 'a' have no priors")]
    public void MissingPrior(string parts, string words) => AssertOnly("missing-prior", parts, words);

    [Theory]
    [InlineData("## for (n in 1:N) { «m» ~ normal(0, rate); y[n] ~ normal(m, 1); }", "the loop over 'n' repeats")]
    [InlineData("vector[J] a; ## for (j in 1:J) «a» ~ normal(m, 1);", "or index it by 'j'")]
    [InlineData("vector[J] a; ## for (n in 1:N) for (j in 1:J) «a[j]» ~ normal(m, 1);", "the loop over 'n'")]
    [InlineData("vector[J] a; ## for (j in 1:J) if (rate > 0) «a[1]» ~ normal(m, 1);", "the loop over 'j'")]
    [InlineData("vector[J] a; ## for (each in y) pool_lp(«a», m, 1);", "the loop over 'each'")]
    [InlineData("## real lp = 0; for (n in 1:N) lp += normal_lpdf(«m» | 0, 1); target += lp;", "the loop over 'n'")]
    [InlineData("## for (n in 1:N) «m» ~ bump();", "the loop over 'n'")]
    [InlineData("## m ~ normal(0, 1); «m» ~ normal(0, 1);", "a second prior")]
    [InlineData("vector[J] a; ## a ~ normal(m, 5); «a[1]» ~ normal(2, 1);", "a second prior")]
    [InlineData("vector[J] a; ## a[2] ~ normal(m, 5); «a[2]» ~ normal(2, 1);", "a second prior")]
    public void RepeatedPrior(string parts, string words) => AssertOnly("repeated-prior", parts, words);

    [Theory]
    [InlineData("## y ~ normal(m, 1); «y» ~ normal(m, 1);")]
    [InlineData("## y ~ normal(m, 1); target += normal_lpdf(«y» | m, 1);")]
    [InlineData("## y[1] ~ normal(m, 1) T[0, ]; «y[1]» ~ normal(m, 1) T[0, ];")]
    [InlineData("## vector[N] mu = x; mu += m; y ~ normal(mu, 1); x ~ normal(m, 1); «y» ~ normal(mu, 1);")]
    [InlineData("## for (n in 1:N) { y[n] ~ normal(m, 1); «y[n]» ~ normal(m, 1); }")]
    [InlineData("## for (n in 1:size(y)) y[n] ~ normal(m, 1); for (i in 1:size(y)) «y[i]» ~ normal(m, 1);")]
    [InlineData("## if (rate > 0) { k ~ poisson_log(m); «k» ~ poisson_log(m); }")]
    [InlineData("## y[1] ~ half(exp(m)); «y[1]» ~ half(exp(m));")]
    public void ALikelihoodWrittenTwice(string parts) => AssertOnly("repeated-likelihood", parts, "count twice");

    [Theory]
    [InlineData("repeated-likelihood", "## for (n in 1:N) «y» ~ normal(m * x[n], 1);", "index it by 'n'")]
    [InlineData("repeated-likelihood", "## for (n in 1:N) for (j in 1:J) «y[n]» ~ normal(m, 1);", "over 'j'")]
    [InlineData("unset-variable", "## real t; for (n in 1:N) «t» += x[n]; y ~ normal(t, 1);", "before it is assigned")]
    [InlineData("unset-variable", "## real t; y ~ normal(«t», 1); t = m;", "before it is assigned")]
    [InlineData("unset-variable", "### vector[N] «y_rep»;", "never assigned")]
    [InlineData("integer-division", "## y ~ normal(«1 / 2» * m, 1);", "drops the remainder")]
    [InlineData("integer-division", "### real share = 1 - «sum(k) / N»;", "drops the remainder")]
    [InlineData("unknown-kind", "## // «sdgm-allow: missing-jacobain»\n", "did you mean 'missing-jacobian'?")]
    public void OtherKinds(string kind, string parts, string words) => AssertOnly(kind, parts, words);

    [Theory]
    [InlineData("## if (rate > 0) y ~ normal(m, 1); else y ~ normal(m, 1);")]
    [InlineData("## for (n in 1:N) { if (k[n]) { y[n] ~ normal(m, 1); continue; } y[n] ~ normal(m, 1); }")]
    [InlineData("## for (n in 1:J) y[n] ~ normal(m, 1); for (n in J + 1:N) y[n] ~ normal(m, 1);")]
    [InlineData("## int at = 1; y[at] ~ normal(m, 1); at += 1; y[at] ~ normal(m, 1);")]
    [InlineData("## real lp = normal_lpdf(y | m, 1); target += lp; lp = normal_lpdf(x | m, 1); target += lp;")]
    [InlineData("## y[:J] ~ normal(m, 1); y[J:] ~ normal(m, 1); 1 ~ bernoulli_logit(m); 1 ~ bernoulli_logit(m);")]
    [InlineData("real u; ## y ~ normal(m, exp(u));")]
    [InlineData("real u; ## vector[N] s = u * x; s = exp(s); y ~ normal(m, s);")]
    [InlineData("real u; ## if (u > 0) y ~ normal(m, u); else y ~ normal(m, 1 - u);")]
    [InlineData("real u; ## y ~ normal(m, sqrt(1 + u * u));")]
    [InlineData("real<lower=0> s; ## y ~ normal(m, s + x);")]
    [InlineData("real a; real<lower=-a> b; ## y ~ normal(m, a + b);")]
    [InlineData("real<lower=0, upper=1> p, q; ## k ~ bernoulli(p * q + (1 - p) * (1 - q));")]
    [InlineData("real<lower=0> s; ## vector[2] v = [m, s]'; y ~ normal(v[1], v[2]); # real l = log(m);")]
    [InlineData("real<lower=0, upper=rate> s; ## s ~ uniform(0, rate); y ~ normal(m, s);")]
    [InlineData("real<lower=0> s; ## s ~ normal(-1, 1) T[0, ]; y ~ normal(m, s);")]
    [InlineData("real b; vector[N] z; ## z ~ std_normal(); x ~ normal(z, 1); y ~ normal(b * z, 1);")]
    [InlineData("real<lower=0> s; ## log(s) ~ normal(0, 1); target += -log(s); y ~ normal(m, s);")]
    [InlineData("real<lower=0> s; ## target += normal_lpdf(log(s) | 0, 1) - log(s); y ~ normal(m, s);")]
    [InlineData("real u; # real s = exp(u); jacobian += u; # s ~ exponential(1); y ~ normal(m, s);")]
    [InlineData("real u; # real s = lower_bound_jacobian(u, 0); # s ~ exponential(1); y ~ normal(m, s);")]
    [InlineData("real b; ## 2 * b + 1 ~ normal(0, 1); y - exp(b * m) ~ normal(0, 1); log(y) ~ normal(m, 1);")]
    [InlineData("real r; vector[N] h; ## h[1] ~ std_normal(); h[2:] - r * h[:N - 1] ~ std_normal(); y ~ normal(h, 1);")]
    [InlineData("vector[J] z; # vector[J] a = m * m * z; # z ~ std_normal(); sum(a) ~ normal(0, 0.01);")]
    [InlineData("real b; ## (y ^ b - 1) / b ~ normal(m, 1); target += (b - 1) * sum(log(y));")]
    [InlineData("real<lower=0> s; vector[J] a; ## s ~ half(1); pool_lp(a, 0, s); y ~ normal(a[g], 1);")]
    [InlineData("real<lower=0> s; ## target += reduce_sum(part_lpdf, to_array_1d(y), 1, m, s);")]
    [InlineData("real b; ## y ~ normal(down(b, 3), 1);")]
    [InlineData("real b; ## b ~ normal(y, 1);")]
    [InlineData("real b; ## target += -dot_self(y - b);")]
    [InlineData("real<lower=max(y)> b; ## b ~ normal(0, 1);")]
    [InlineData("real b; ## b ~ normal(0, 1); if (b > m) reject(\"out of order\");")]
    [InlineData("real z; ## z ~ std_normal(); # real next = m + z;")]
    [InlineData("vector[J] a; ## for (j in 1:J) { real each = a[j]; each ~ normal(m, 1); }")]
    [InlineData("vector[J] a; ## int at = 1; for (n in 1:J) { a[at] ~ normal(m, 1); at += 1; }")]
    [InlineData("vector[J] a; ## a[:2] ~ normal(m, 1); a[3:] ~ normal(m, 2);")]
    [InlineData("## for (n in 1:N) { if (n > 1) continue; m ~ normal(0, 1); }")]
    [InlineData("## for (n in 1:N) target += normal_lpdf(m | 0, 1) / N;")]
    [InlineData("## for (n in 1:N) { m ~ normal(y[n], 1); 1 ~ bernoulli_logit(m); }")]
    [InlineData("## for (n in 1:N) target += bump_lpdf(m) / N;")]
    [InlineData("## if (rate > 0) m ~ normal(0, 1); else m ~ cauchy(0, 1);")]
    [InlineData("## target += log_mix(0.5, normal_lpdf(m | 0, 1), normal_lpdf(m | 3, 1));")]
    [InlineData("## real last; for (n in 1:N) { if (n > 1) y[n] ~ normal(last, 1); last = m * y[n]; }")]
    [InlineData("## vector[N] v; int half = N / 2; y ~ normal(size(v) + 4 / 2 + N * (N - 1) / 2, 1);")]
    [InlineData("## exp(m) ~ gamma(2, 2); // sdgm-allow: repeated-prior, missing-jacobian (tried, and meant)\n")]
    [InlineData("##\n/* sdgm-allow: missing-jacobian */\n exp(m) ~ gamma(2, 2);")]
    [InlineData("// sdgm-allow-everywhere: missing-jacobian\n\n##\n exp(m) ~ gamma(2, 2);")]
    public void ASoundProgramGetsNoWarning(string parts) => Assert.Empty(Lint(Program(parts)));

    [Theory]
    [InlineData("## «exp(m)» ~ gamma(2, 2); // sdgm-allow: missing-bound\n")]
    [InlineData("## // sdgm-allow: missing-jacobian\n\n «exp(m)» ~ gamma(2, 2);")]
    public void ACommentSilencesOnlyItsKindAndItsLine(string parts) => AssertOnly("missing-jacobian", parts, "");

    [Fact]
    public void AModelWithNoLikelihoodIsAMistakeOnlyIfItHasUnusedData()
    {
        const string Prior = "parameters { real m; } model { m ~ normal(0, 1); }";
        Assert.Empty(Lint(Prior));
        Assert.Contains("no likelihood", Assert.Single(Lint($"data {{ vector[3] y; }} {Prior}")).Message);
    }

    [Fact]
    public void TheExamplesGetNoWarning() =>
        Assert.All(SourceFile.Under("examples", "*.sdgm"), file => Assert.Empty(Lint(file.Text)));

    [Fact]
    public void AProgramTooLargeToFollowIsLeftAlone()
    {
        IEnumerable<string> doubling = Enumerable
            .Range(1, 60)
            .Select(i => $"real f{i}(real x) {{ return f{i - 1}(x) + f{i - 1}(x); }}");
        string functions = $"real f0(real x) {{ return x; }} {string.Concat(doubling)}";
        Assert.Empty(Lint($"functions {{ {functions} }} parameters {{ real a, b; }} model {{ target += f60(a); }}"));
    }

    private static string Program(string parts)
    {
        string[] blocks = [.. parts.Split('#'), ""];
        return $"functions {{ {Functions} }} data {{ {Data} }} parameters {{ real m; {blocks[0]} }}\n"
            + $"transformed parameters {{ {blocks[1]} }} model {{ rate ~ normal(m, 1); {blocks[2]} }}\n"
            + $"generated quantities {{ {blocks[3]} }}";
    }

    private static Diagnostic[] Lint(string text)
    {
        var source = new SourceText(text, "model.sdgm");
        var diagnostics = new DiagnosticBag();
        ProgramSyntax syntax = SourceParser.ParseProgram(source.Text, diagnostics)!;
        Assert.Empty(diagnostics.Errors);
        CheckedProgram program = new Checker(new FunctionTable(Builtins.ByName), diagnostics).CheckProgram(syntax);
        Assert.Empty(diagnostics.Errors);
        return Linter.Run(program, source, []).Certain;
    }

    /// <summary>The guillemets bracket the span that the warning must have.</summary>
    private static void AssertOnly(string kind, string parts, string words)
    {
        string marked = Program(parts);
        Diagnostic warning = Assert.Single(Lint(marked.Replace("«", "").Replace("»", "")));
        Assert.Equal(kind, warning.Kind);
        Assert.Contains(words, $"{warning.Message}; {warning.Fix}");
        Assert.Equal(new TextSpan(marked.IndexOf('«'), marked.IndexOf('»') - 1), warning.Span);
    }
}
