namespace Sdgm.Tests;

public class RecursionTests
{
    [Theory]
    [InlineData("power(x, N)", 60, 60)]
    [InlineData("fibonacci(N) * x", 10, 55)]
    [InlineData("is_even(N) * x", 12, 1)]
    [InlineData("total(linspaced_vector(N, 1, N) * x)", 5, 15)]
    [InlineData("halved(N * x)", 24, 0.75)]
    public void TheSlopeAtOneIsRight(string term, int n, double slope)
    {
        CompiledModel model = LoadForm(Program(term), $$"""{"N": {{n}}}""", checksBounds: true);
        Near(slope, Evaluate(model, 1).Gradient[0], 1e-13);
        Numerical.LanesMatchOneAtATime(model, RandomPoints(1, seed: 1));
    }

    [Fact]
    public void TooDeepACallEndsTheRun()
    {
        string message = Failure(() => Bind(Program("power(x, N)"), """{"N": 100}""").Evaluate([1]));
        Assert.Contains("'power' is called more than 100 deep", message);
    }

    private static string Program(string term) =>
        $$"""
            functions {
              real power(real x, int n) { return n == 0 ? 1 : x * power(x, n - 1); }
              int fibonacci(int n) { if (n < 2) return n; return fibonacci(n - 1) + fibonacci(n - 2); }
              int is_even(int n) { return n == 0 || is_odd(n - 1); }
              int is_odd(int n) { return n > 0 && is_even(n - 1); }
              real total(vector v) { if (size(v) == 0) return 0; return v[1] + total(v[2:]); }
              real halved(real x) { if (x < 1) return x; return halved(x / 2); }
            }
            data { int N; }
            parameters { real x; }
            model { target += {{term}}; }
            """;
}
