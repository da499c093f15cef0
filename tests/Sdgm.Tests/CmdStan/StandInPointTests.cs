namespace Sdgm.Tests;

/// <summary>The stand-in's methods that work at points.</summary>
public class StandInPointTests
{
    private const string Valley = """
        parameters { real x; real<lower=0> y; }
        model { if (x > 9) reject("too far"); target += -(square(1 - x) + 100 * square(y - x * x)); }
        """;

    private const string Funnel = """
        parameters { real mu; vector[3] theta; real<lower=0> tau; }
        model { theta ~ normal(mu, tau); [1, -1, 2] ~ normal(theta, 10); }
        """;

    [Fact]
    public void OptimizeSavesEachIterationFromItsStart()
    {
        using var model = new StandInFolder(Valley);
        Assert.Equal("", model.Call("optimize save_iterations=1 init=0").Errors);
        double[] values = model.Column("lp__");
        Assert.Equal(-101, values[0]);
        Assert.Equal(values.Order(), values);
        Near(1, model.Column("x")[^1], 1e-5);
        Assert.Equal("0", model.Key("init"));
    }

    [Fact]
    public void OptimizeWritesItsLastPointAtTheCallersLimit()
    {
        using var model = new StandInFolder(Valley);
        model.Call("optimize iter=2 save_iterations=1");
        double[] path = model.Column("x");
        var answer = model.Call("optimize iter=2");
        Assert.Equal(0, answer.Code);
        Assert.Equal([path[2]], model.Column("x"));
        Assert.Contains("Examine this: The last point is no maximum", answer.Errors);
        Assert.Contains("Optimization terminated normally", answer.Output);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    public void OptimizeFailsWhereThereIsNoMaximumAndStillWritesItsLastPoint(int seed)
    {
        using var model = new StandInFolder(Funnel);
        var answer = model.Call($"optimize seed={seed}");
        Assert.Equal(1, answer.Code);
        Assert.Contains("Line search failed", answer.Output);
        Assert.InRange(model.Column("tau").Single(), 0, 1e-3);
    }

    [Theory]
    [InlineData("x ~ double_exponential(3, 1);")]
    [InlineData("3 - x ~ exponential(2);")]
    public void OptimizeAcceptsAMaximumWhereTheSlopeJumps(string statement)
    {
        using var model = new StandInFolder($"parameters {{ real x; }} model {{ {statement} }}");
        Assert.Equal(0, model.Call("optimize seed=1").Code);
        Near(3, model.Column("x").Single(), 1e-5);
    }

    [Theory]
    [InlineData("constrained_params", "at.json", """{"x": 2, "y": 1, "other": 3}""", new[] { -901.0 })]
    [InlineData(
        "constrained_params",
        "at.csv",
        "lp__,x,y\n0,2,1\n# Adaptation terminated\n0,0,1",
        new[] { -901.0, -101 }
    )]
    [InlineData("unconstrained_params", "at.json", """{"params_r": [2, 0]}""", new[] { -901.0 })]
    [InlineData("unconstrained_params", "at.json", """{"params_r": [[2, 0], [0, 0]]}""", new[] { -901.0, -101 })]
    public void LogProbTakesEachFormOfPoints(string key, string file, string text, double[] expected)
    {
        using var model = new StandInFolder(Valley);
        model.Write(file, text);
        model.Call($"log_prob {key}=@{file}");
        Assert.Equal(expected, model.Column("lp__"));
        Assert.Equal(-2402, model.Column("g_x")[0]);
        Assert.Equal(601, model.Column("g_y")[0]);
    }

    [Theory]
    [InlineData("constrained_params", "at.json", """{"x": 2}""", "'y' has no value")]
    [InlineData("constrained_params", "at.csv", "x\n2", "have no y")]
    [InlineData("unconstrained_params", "at.json", """{"params_r": [2]}""", "the model has 2")]
    [InlineData("unconstrained_params", "at.json", """{"x": 2}""", "params_r")]
    public void LogProbNeedsEveryParameter(string key, string file, string text, string message)
    {
        using var model = new StandInFolder(Valley);
        model.Write(file, text);
        var answer = model.Call($"log_prob {key}=@{file}");
        Assert.Equal(1, answer.Code);
        Assert.Contains(message, answer.Errors);
    }

    [Fact]
    public void ARejectedPointIsExplained()
    {
        using var model = new StandInFolder(Valley);
        model.Write("at.json", """{"x": 10, "y": 1}""");
        Assert.Contains("m.stan:2: too far", model.Call("log_prob constrained_params=@at.json").Errors);
        Assert.Equal(["-inf"], model.Texts("lp__"));
        Assert.Matches("^Error: .*m.stan:2: too far", model.Call("diagnose init=@at.json").Errors);
    }

    [Fact]
    public void DiagnoseFailsIfAGradientDiffersFromItsFiniteDifference()
    {
        using var model = new StandInFolder(Valley);
        Assert.Equal(0, model.Call("diagnose init=0").Code);
        Assert.Equal(1, model.Call("diagnose init=0 test=gradient epsilon=0.5").Code);
        Assert.Equal("-101", model.Key("Log probability"));
    }
}
