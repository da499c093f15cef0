namespace Sdgm.Tests;

/// <summary>Kernels, tables and strips give what the plain loops give.</summary>
public class FastPathTests
{
    private const string Matrices = """
        data { int N; int M; }
        parameters { matrix[N, N] a; matrix[N, M] b; }
        model {
          for (turn in 1:2) {
            matrix[N, N] L = cholesky_decompose(add_diag(tcrossprod(a) / N, turn));
            target += sum(sin(mdivide_left_tri_low(L, b))) + sum(cos(L * b)) + sum(sin(a * a));
          }
        }
        """;

    private const string Loops = """
        data { int N; int M; }
        parameters { vector[M] s; vector[N] x; }
        model {
          for (n in 1:N) {
            vector[M] terms;
            for (m in 1:M) terms[m] = n * log1p_exp(s[m]) * x[n] - exp(s[m] / 2);
            target += log_sum_exp(terms);
          }
          for (n in 1:N) n % 2 ~ bernoulli_logit(exp(x[n]) * x[N + 1 - n]);
        }
        """;

    [Theory]
    [InlineData(Matrices, "dense.ReverseSolve", 3, 2)]
    [InlineData(Matrices, "dense.ReverseFactorise", 12, 10)]
    [InlineData(Matrices, "dense.ReverseMultiply", 20, 13)]
    [InlineData(Loops, "table[", 70, 3)]
    [InlineData(Loops, "DecayOfEach", 0, 3)]
    [InlineData(Loops, "ExpOfEach", 129, 1)]
    public void TheFastPathMatchesTheLoops(string source, string sign, int rows, int columns)
    {
        Assert.Contains(sign, Translate(source).CSharp);
        CompiledModel model = Load(source, $"{{\"N\": {rows}, \"M\": {columns}}}");
        LaneArray points = RandomPoints(model.Dimension, seed: 1);
        var gradient = new LaneArray(model.Dimension);
        var reference = new LaneArray(model.Dimension);
        Lanes value = model.Evaluate(points, gradient, Wanted.ValueAndGradient);
        Lanes expected = model.EvaluatePlainly(points, reference);

        Assert.All(AllLanes, lane => Near(expected[lane], value[lane], 1e-11));
        Assert.All(reference.Numbers.ToArray().Zip(gradient.Numbers.ToArray()), pair =>
            Near(pair.First, pair.Second, 1e-10)
        );
    }
}
