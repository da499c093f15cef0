using Sdgm.Compiler.Text;

namespace Sdgm.Tests;

/// <summary>Corners of the language where Stan's meaning is not the obvious one.</summary>
public class MeaningTests
{
    private const string Functions = """
        functions {
          real first(vector v) { for (each in v) return each; }
          real part(array[] real slice, int from, int to, real x) { return x + sum(slice); }
          real bump_lpdf(real y, real x) { real total = 0; total += normal_lupdf(y | x, 1); return total; }
          real plain_jacobian(real x) { return 2 * x; }
        }
        """;

    [Theory]
    [InlineData("int n = 3; for (i in 1:n) { n = 2; target += x; }", 2)]
    [InlineData("target += 5 * x; target += 2 * x - target();", 2)]
    [InlineData("target += (2147483647 + 1 < 0) * x;", 1)]
    [InlineData("target += fabs(-3) / 2 * x;", 1.5)]
    [InlineData("target += (1 + if_else(1, 2, 0)) / 2 * x;", 1.5)]
    [InlineData("int n = fabs(-3); target += n / 2 * x;", 1)]
    [InlineData("array[0] real none; target += x + reduce_sum(part, none, 1, x);", 1)]
    [InlineData("target += 3 * reduce_sum(part, {x, x}, 1, x);", 9)]
    [InlineData("real own = own; target += is_nan(own) * x;", 1)]
    [InlineData("target += first([3 * x, x]');", 3)]
    [InlineData("target += plain_jacobian(x);", 2)]
    public void TheSlopeIsStans(string statements, double slope) =>
        Near(slope, Evaluate(Load(Program(statements)), 0.5).Gradient[0], 1e-14);

    [Fact]
    public void ALoopThatNeverRunsReturnsNothing() =>
        Assert.Contains(
            "'first' reached its end",
            Failure(() => Bind(Program("target += first(rep_vector(x, 0));")).Evaluate([1]))
        );

    [Theory]
    [InlineData("target += normal_lupdf(1 | x, 1) - 2 * poisson_lupmf(1 | exp(x));", null)]
    [InlineData("target += log_mix(0.5, normal_lpdf(1 | x, 1), bump_lpdf(1 | x));", null)]
    [InlineData("target += log_mix(0.5, normal_lupdf(1 | x, 1), 0);", "keeps the constants")]
    [InlineData("target += x * normal_lupdf(1 | x, 1);", "keeps the constants")]
    [InlineData("real kept = bump_lupdf(1 | x);", "keeps the constants")]
    [InlineData("target += plain_jacobian(x);", "Stan refuses it")]
    public void WhatDiffersFromStanGetsAWarning(string statements, string? warning)
    {
        string[] found =
        [
            .. Translate(Program(statements))
                .Warnings.Certain.Where(each => !DiagnosticKinds.IsMistake(each.Kind))
                .Select(each => each.Message),
        ];
        if (warning is null)
            Assert.Empty(found);
        else
            Assert.Contains(warning, Assert.Single(found));
    }

    [Theory]
    [InlineData("{3, 4, -1} ~ poisson(exp(x));", "n is -1, but must be zero or more (element 3)")]
    [InlineData("{1, 2} ~ bernoulli_logit(x);", "the outcome is 2, but must be 0 or 1 (element 2)")]
    [InlineData("1 ~ normal(0, [x, -x]);", "sigma is -1, but must be positive and finite (element 2)")]
    [InlineData("[1, 2] ~ normal(0, -x);", "sigma is -1, but must be positive and finite")]
    public void ABadElementIsNamed(string statement, string ending)
    {
        string Rejection()
        {
            try
            {
                return Load(Program(statement)).Explain([1])!.Message;
            }
            catch (ModelException ofData)
            {
                return ofData.Message;
            }
        }

        Assert.EndsWith(ending, Rejection());
    }

    [Fact]
    public void ARejectionKeepsTheQuantitiesThatWereFinished()
    {
        CompiledModel model = Load(
            """
            parameters { real x; }
            generated quantities { real done = 2 * x; real open = x; int n = poisson_rng(x); open += n; }
            """
        );
        double[] outputs = new double[model.OutputCount];
        Assert.NotNull(model.WriteOutputs([-1], outputs, new(1, RandomPurpose.GeneratedQuantities)));
        Assert.Equal([-1, -2, double.NaN, double.NaN], outputs);
    }

    private static string Program(string statements) =>
        $"{Functions} parameters {{ real x; }} model {{ {statements} }}";
}
