using MathNet.Numerics.Distributions;
using Sdgm.Inference.Plan;
using Sdgm.Runtime.Threads;

namespace Sdgm.Tests;

public class RowRangeTests
{
    private const string Declarations = """
        data { int N; vector[N] x, y; array[N] int g; }
        parameters { real a; real<lower=0> s; vector[3] b; }
        """;

    private const string SevenRows = """
        {"N": 7, "x": [1, -2, 0.5, 3, -1, 0, 2], "y": [0.3, 2, 1.5, 4, 0.1, 1, 6], "g": [1, 2, 3, 1, 2, 3, 1]}
        """;

    [Theory]
    [InlineData("b ~ normal(0, s); y ~ lognormal(a * x + b[g], s);", true)]
    [InlineData("real m = exp(a); for (n in 2:N) target += -m * square(log(y[n]) - b[g[n]]);", true)]
    [InlineData("for (n in 1:N) if (x[n] * a > 1) reject(\"steep\"); else y[n] ~ normal(a, s);", true)]
    [InlineData("for (n in N:2) y[n] ~ normal(a, s); y ~ normal(b[g], 1);", true)]
    [InlineData("for (n in 1:N) if (x[n] > 0) target += -square(log(y[n]) - a);", false)]
    [InlineData("real m = a; for (n in 1:N) { y[n] ~ normal(m, s); m *= b[1]; }", false)]
    [InlineData("print(a); y ~ normal(a, s);", false)]
    public void RangesAddUpToTheWhole(string statements, bool isCut)
    {
        CompiledModel model = Load($"{Declarations} model {{ {statements} }}", SevenRows);
        Assert.Equal(isCut, model.TraceRest() < model.TraceDependencies().Operations);

        LaneArray points = RandomPoints(model.Dimension, seed: 1);
        var wholeGradient = new LaneArray(model.Dimension);
        Lanes whole = model.Evaluate(points, wholeGradient, Wanted.ValueAndGradient);
        foreach (int count in (int[])[2, 8])
        {
            CutIntoRanges(model, count);
            var gradient = new LaneArray(model.Dimension);
            Lanes value = model.Evaluate(points, gradient, Wanted.ValueAndGradient);
            foreach (int lane in AllLanes)
                Assert.Equal(whole[lane], value[lane], 1e-10);
            foreach (int lane in AllLanes.Where(lane => double.IsFinite(whole[lane])))
                Assert.All(Enumerable.Range(0, model.Dimension), i =>
                    Near(wholeGradient[i][lane], gradient[i][lane], 1e-10)
                );
        }
    }

    [Fact]
    public void ARejectionInOneRangeComesBeforeAFaultInALaterOne()
    {
        const string Statements = """
            for (n in 1:N) {
              if (n == 1 && a > 0) reject("first row");
              if (n == N && a > -1) fatal_error("last row");
              y[n] ~ normal(a, s);
            }
            """;
        CompiledModel model = Load($"{Declarations} model {{ {Statements} }}", SevenRows);
        CutIntoRanges(model, 4);
        Assert.Equal(double.NegativeInfinity, Evaluate(model, 1, 0, 0, 0, 0).Value);
        Assert.Equal("first row", model.LastRejection!.Message);
        Assert.Throws<ModelException>(() => Evaluate(model, -0.5, 0, 0, 0, 0));
    }

    [Fact]
    public void ManyRowsGiveOneResultOnAnyNumberOfThreads()
    {
        const int Rows = 60_000;
        var random = new Random(2);
        double[] x = [.. Enumerable.Range(0, Rows).Select(_ => Normal.Sample(random, 0, 1))];
        double[] y = [.. x.Select(value => LogNormal.Sample(random, 0.5 * value, 2))];
        BoundModel posterior = Model
            .Compile("data { int N; vector[N] x, y; } parameters { real a; } model { y ~ lognormal(a * x, 2); }")
            .Bind(new ModelData().Set("x", x).Set("y", y));
        Assert.True(
            new Tuning().RangesFor(posterior.Structure.Inner.ModelOperations, posterior.Compiled.TraceRest()) > 1
        );

        FitResult alone = posterior.Fit(new() { Threads = 1 });
        Assert.Equal(alone.Draws("a"), posterior.Fit(new() { Threads = 2 }).Draws("a"));
        Assert.Equal(alone.Draws("a"), posterior.Fit(new() { Threads = 7 }).Draws("a"));

        double squares = x.Sum(value => value * value);
        double mean = x.Zip(y, (value, response) => value * Math.Log(response)).Sum() / squares;
        Near(0, (alone["a"].Mean - mean) * Math.Sqrt(squares) / 2, 0.15);
    }

    [Fact]
    public void UnitsWithinAUnitTakeOnlyIdleThreads()
    {
        using var team = new Team(7);
        int[,] threads = new int[2, 3];
        team.Run(2, (outer, caller) => team.RunWithin(caller, 3, (inner, thread) => threads[outer, inner] = thread));
        Assert.Equal([0, 2, 4, 1, 3, 5], threads.Cast<int>());
    }
}
