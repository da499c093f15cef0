namespace Sdgm.Tests;

/// <summary>Sizes, offsets and ints at their limits give the right value, or an error with its line.</summary>
public class SafetyTests
{
    private const int LineOfStatements = 5;
    private const string Data = """{"zero": 0, "big": 2147483647, "y": [1, 2, 3]}""";

    [Theory]
    [InlineData("target += a * sum(segment(y, 2, big));")]
    [InlineData("target += a * sum(segment(y, big, big));")]
    [InlineData("target += a * sum(head(y, big));")]
    [InlineData("target += a * sum(tail(y, big));")]
    [InlineData("target += a * sum(tail(y, -big - 1));")]
    [InlineData("target += a * sum(y[2:big]);")]
    [InlineData("target += a * sum(y[-big:2]);")]
    [InlineData("target += a * sum(y[1:(big + big + 4)]);")]
    [InlineData("target += a * sum(block(y * y', 2, 2, big, 1));")]
    [InlineData("target += a * sum(sub_col(y * y', 3, 1, big));")]
    [InlineData("vector[big + big + 4] v; v[1] = a; target += v[1];")]
    [InlineData("matrix[big, 2] m; m[1, 1] = a; target += m[1, 1];")]
    [InlineData("array[65536, 65536 + zero] real m; m[1, 1] = a; target += m[1, 1];")]
    [InlineData("target += append_row(rep_vector(a, big), rep_vector(a, big))[1];")]
    [InlineData("target += a * ((-big - 1) %/% (zero - 1));")]
    [InlineData("target += a * y[{1, 4}][1];")]
    [InlineData("for (i in (big - 1):big) target += a;")]
    public void PassingABoundIsAnErrorWithItsLine(string statements) =>
        Assert.All(Failures(statements), failure => Assert.Equal(LineOfStatements, failure.Line));

    [Theory]
    [InlineData("int n; target += a * sum(y[2:n]);")]
    [InlineData("int n; target += a * sum(y[n:2]);")]
    [InlineData("int n; target += a * sum(y[1:(n + n + 2)]);")]
    [InlineData("int n; vector[n] v; target += a * size(v);")]
    [InlineData("int n; target += sum(rep_vector(a, n));")]
    public void AnIntThatWasNeverAssignedIsNoSize(string statements) =>
        Assert.All(Failures(statements), failure => Assert.Contains("never assigned", failure.Message));

    /// <summary>Each adds 2a to the density at a = 0.5.</summary>
    [Theory]
    [InlineData("if (a > 100) target += a * (6 %/% zero);")]
    [InlineData("if (a > 100) target += a * (6 % zero);")]
    [InlineData("if (a > 100) target += a * y[4 + zero];")]
    [InlineData("if (a > 100) target += a * sum(segment(y, 2, big));")]
    [InlineData("if (a > 100) { vector[zero - 1] v; target += sum(v); }")]
    [InlineData("if (a > 100) 1 ~ normal(0, zero);")]
    [InlineData("target += a > 100 ? y[big] : 0;")]
    [InlineData("if (a > 100 && y[big] > 0) target += 1;")]
    [InlineData("for (i in 1:zero) target += a * y[4 + zero] + 6 %/% zero;")]
    [InlineData("for (i in 1:3) if (i > 3 + zero) target += a * y[big];")]
    [InlineData("for (i in 1:3) { if (a < 100) break; target += y[big]; }")]
    [InlineData("while (a > 100) target += y[big];")]
    [InlineData("target += a * sum(y[big:zero]);")]
    [InlineData("for (i in (big - 1):big) { if (i == big - 1) break; target += a; }")]
    [InlineData("real t = a; for (i in (-big - 1):(-big)) t = t * a; target += t - a ^ 3;")]
    public void WhatNoDrawReachesCannotFail(string statements)
    {
        CompiledModel model = Load(Program($"target += 2 * a; {statements}"), Data);
        (double value, double[] gradient) = Evaluate(model, 0.5);
        Near(1, value, 1e-15);
        Near(2, gradient[0], 1e-15);
        model.TraceDependencies();
    }

    [Fact]
    public void ABranchFailsOnceADrawTakesIt()
    {
        CompiledModel model = Load(Program("if (a > 100) target += a * y[4 + zero];"), Data);
        Assert.Equal(LineOfStatements, Assert.Throws<ModelException>(() => Evaluate(model, 101)).Line);
    }

    [Fact]
    public void ADivisionByZeroRejectsOnlyTheDrawsThatReachIt()
    {
        CompiledModel model = Load(Program("target += a; if (a > 100) target += 6 %/% zero;"), Data);
        var points = new LaneArray(1);
        points[0] = new Lanes([1, 101, 2, 2, 2, 2, 2, 2]);
        Lanes values = model.Evaluate(points, new(1), Wanted.ValueAndGradient);
        Assert.Equal([1, double.NegativeInfinity, 2], [values[0], values[1], values[2]]);
    }

    [Fact]
    public void OutputsPastTheLargestIntAreRefused()
    {
        const string Source = "data { int big; }\ngenerated quantities { vector[big] u; vector[big] v; }";
        Assert.Equal(2, Assert.Throws<ModelException>(() => Load(Source, Data)).Line);
    }

    [Fact]
    public void TheCheckedFormHoldsNoBarePointerToABuffer()
    {
        string source = Program("vector[3] v = a * y; for (i in 2:3) v[i] *= v[i - 1]; target += v[3];");
        const string Pointer = @"(double|int|Lanes)\* \w+( =|;)";
        Assert.Matches(Pointer, Build(source, checksBounds: false).CSharp);
        Assert.DoesNotMatch(Pointer, Build(source, checksBounds: true).CSharp);
    }

    [Fact]
    public unsafe void ACheckedBufferRefusesWhatLiesOutsideIt()
    {
        double* memory = stackalloc double[4];
        Bounded<double> buffer = Bounded.Poisoned(memory, 3);
        Assert.Equal(double.NaN, buffer[2]);
        Assert.Throws<OutOfBoundsException>(() => buffer[3]);
        Assert.Throws<OutOfBoundsException>(() => buffer[-1]);
        Assert.Throws<OutOfBoundsException>(() => *buffer.Covering(2, int.MaxValue));
    }

    private static string Program(string statements) =>
        $"data {{ int zero; int big; vector[3] y; }}\nparameters {{ real a; }}\nmodel {{\n\n{statements}\n}}";

    /// <summary>Of the fast form and the bounds-checked one, each run until it fails.</summary>
    private static ModelException[] Failures(string statements)
    {
        ModelException FailureOf(bool checksBounds) =>
            Assert.Throws<ModelException>(() => Evaluate(LoadForm(Program(statements), Data, checksBounds), 0.5));
        return [FailureOf(checksBounds: true), FailureOf(checksBounds: false)];
    }
}
