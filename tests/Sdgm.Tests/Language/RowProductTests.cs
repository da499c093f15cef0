using Sdgm.Compiler.Optimisation;

namespace Sdgm.Tests;

public class RowProductTests
{
    private const int Strip = RowProducts.StripRows;
    private static readonly (int Rows, int Columns)[] Shapes =
    [
        (0, 3),
        (1, 1),
        (5, 0),
        (Strip - 1, 2),
        (Strip, 3),
        (Strip + 1, 9),
        (2 * Strip + 7, 4),
    ];

    [Theory]
    [InlineData("y ~ normal(a + X * b, exp(a));", true, true)]
    [InlineData("vector[N] eta = X * b; target += -dot_self(eta - y) * a;", true, true)]
    [InlineData("y ~ normal(X * b, exp(0.1 * (X * c)));", true, true)]
    [InlineData("vector[K] scaled = b .* c; y ~ normal(X * scaled, 1);", true, true)]
    [InlineData("for (n in 3:N) y[n] ~ normal(X[n] * b + a * (X[n - 2] * c), 1);", true, true)]
    [InlineData("for (n in 1:(N - 1)) y[n] ~ normal(X[n + 1] * b, 1);", true, true)]
    [InlineData(
        "real level = a; for (n in 1:N) { level = 0.5 * level + X[n] * b; y[n] ~ normal(level, 1); }",
        true,
        true
    )]
    [InlineData(
        "vector[K] moving = b; for (n in 1:N) { y[n] ~ normal(X[n] * moving, 1); moving = 0.9 * moving + 0.1 * c; }",
        false,
        false
    )]
    [InlineData("for (n in 1:N) y[n] ~ normal(X[N + 1 - n] * b, 1);", false, false)]
    [InlineData("for (n in 1:(N + 500)) { if (n > N) break; y[n] ~ normal(X[n] * b, 1); }", false, false)]
    public void StripsGiveTheDensityOfPlainLoops(string statements, bool multiplies, bool adds)
    {
        string source = Program(statements);
        string code = Translate(source).CSharp;
        Assert.Equal(
            (multiplies, adds),
            (
                code.Contains("MultiplyRows(", StringComparison.Ordinal),
                code.Contains("AddRows(", StringComparison.Ordinal)
            )
        );
        string plain = Program(
            statements
                .Replace("X * ", "(X + 0.5 - 0.5) * ", StringComparison.Ordinal)
                .Replace("] * ", "] * 2 * 0.5 * ", StringComparison.Ordinal)
        );
        Assert.DoesNotContain("Rows(", Translate(plain).CSharp, StringComparison.Ordinal);
        foreach ((int rows, int columns) in Shapes)
        {
            CompiledModel model = Load(source, Data(rows, columns));
            CompiledModel reference = Load(plain, Data(rows, columns));
            LaneArray points = RandomPoints(model.Dimension, 1);
            LaneArray gradient = new(model.Dimension);
            LaneArray expected = new(model.Dimension);
            Near(
                reference.Evaluate(points, expected, Wanted.ValueAndGradient).Sum(),
                model.Evaluate(points, gradient, Wanted.ValueAndGradient).Sum(),
                1e-12,
                $"{rows} by {columns}"
            );
            for (int i = 0; i < gradient.Numbers.Length; i++)
                Near(expected.Numbers[i], gradient.Numbers[i], 1e-10, $"{rows} by {columns}");
            Numerical.GradientMatches(model, points, tolerance: 1e-5);
        }
    }

    [Fact]
    public void ARowOutOfRangeIsReportedAndNotRead()
    {
        CompiledModel model = Load(Program("for (n in 1:(a > 0 ? N + 100000000 : N)) target += X[n] * b;"), Data(3, 2));
        Assert.Contains(
            "index 4 is out of range",
            Assert.Throws<ModelException>(() => Evaluate(model, 1, 0, 0, 0, 0)).Message,
            StringComparison.Ordinal
        );
    }

    private static string Program(string statements) =>
        "data { int N; int K; matrix[N, K] X; vector[N] y; } "
        + $"parameters {{ real a; vector[K] b; vector[K] c; }} model {{ {statements} }}";

    private static string Data(int rows, int columns)
    {
        string Wave(int start, int length) => Json(Enumerable.Range(start, length).Select(i => Math.Sin(i * i)));
        string matrix = string.Join(", ", Enumerable.Range(0, rows).Select(row => Wave(row * columns, columns)));
        return $$"""{"N": {{rows}}, "K": {{columns}}, "X": [{{matrix}}], "y": {{Wave(1000, rows)}}}""";
    }
}
