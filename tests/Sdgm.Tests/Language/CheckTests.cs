using System.Text.Json;

namespace Sdgm.Tests;

/// <summary>The mistakes that need data, and how warnings and slips reach the user.</summary>
public class CheckTests
{
    private const string Rows = """
        data { int N; int J; array[N] int g, pick; vector[N] x, y; matrix[N, 2] X; int uses_c; }
        parameters {
          vector[J] a;
          vector[J] flat;
          vector[J] z;
          vector[N] u;
          real<lower=0> s;
          vector[2] beta;
          real b;
          real c;
        }
        model {
          a ~ normal(0, 5);
          z ~ std_normal();
          for (n in 1:N) u[pick[n]] ~ normal(0, s);
          s ~ exponential(1);
          c ~ normal(0, 1);
          for (n in 1:N) {
            real mu = a[g[n]] + 2 * flat[g[n]] + s * z[g[n]] + u[n] + X[n] * beta + b * x[n];
            if (uses_c) mu += c;
            y[n] ~ normal(mu, 1);
          }
        }
        """;

    [Theory]
    [InlineData("J", "2")]
    [InlineData(
        "J",
        "3",
        "3: with this data, nothing links a[3] to",
        "4: with this data, no prior and no likelihood uses flat[3]"
    )]
    [InlineData("J", "7", "3: with this data, nothing links a[3], a[4], a[5] and 2 more", "improper")]
    [InlineData("pick", "[1, 2, 2]", "15: 'pick' holds 2 more than once, so this repeats the prior")]
    [InlineData("x", "[0, 0, 0]", "19: 'x' holds only zeros")]
    [InlineData("X", "[[1, 0], [0, 0], [2, 0]]", "19: column 2 of 'X' holds only zeros")]
    [InlineData("uses_c", "0", "10: with this data, nothing links 'c' to the likelihood")]
    public void TheDataShowsMore(string name, string value, params string[] expected)
    {
        Dictionary<string, string> data = new()
        {
            ["N"] = "3",
            ["J"] = "2",
            ["g"] = "[1, 2, 2]",
            ["pick"] = "[3, 1, 2]",
            ["x"] = "[0, 0, 1]",
            ["y"] = "[1, 2, 3]",
            ["X"] = "[[1, 0], [0, 0], [0, 2]]",
            ["uses_c"] = "1",
            [name] = value,
        };
        string json = $"{{{string.Join(", ", data.Select(pair => $"\"{pair.Key}\": {pair.Value}"))}}}";
        string[] found = [.. Bind(Rows, json).Diagnostics.Select(each => $"{each.Line}: {each.Message}")];
        Assert.Equal(expected.Length, found.Length);
        Assert.All(expected.Zip(found), pair => Assert.Contains(pair.First, pair.Second));
    }

    [Fact]
    public void AChainOfTermsThroughLargeSetsReachesTheData()
    {
        const string Program = """
            parameters { vector[300] a; vector[200] b; }
            model {
              sum(a[:299]) + b[1] ~ normal(0, 1);
              for (i in 2:200) b[i] ~ normal(b[i - 1], 1);
              1.5 ~ normal(b[200], 1);
            }
            """;
        Assert.Contains("no likelihood uses a[300], so", Assert.Single(Bind(Program).Diagnostics).Message);
    }

    [Fact]
    public void EveryCommandGivesTheSameWarningsAndTheFitKeepsThem()
    {
        using var folder = new Folder();
        folder.Write("data.json", """{"y": [0.3, 0.9]}""");
        folder.Write(
            "m.stan",
            """
            data { vector[2] y; }
            parameters { vector[2] b; real u; }
            model {
              b ~ normal(0, 1);
              exp(u) ~ lognormal(0, 1);
              y ~ normal(b[1] + u, 1);
            }
            """
        );
        (int code, string output, string warnings) = folder.Run("check");
        Assert.Equal(0, code);
        Assert.Contains("2 things to look at", output);
        Assert.Contains("m.stan:5:3: warning: exp(u) is a nonlinear function", warnings);
        Assert.Contains("m.stan:2:24: warning: with this data, nothing links b[2]", warnings);
        Assert.Equal(warnings, folder.Run("compile").Errors);

        string ofRun = folder.Run("run --no-refine").Errors;
        Assert.StartsWith(warnings, ofRun);
        Assert.DoesNotContain("Jacobian", ofRun[warnings.Length..]);
        using var fit = JsonDocument.Parse(folder.Read("m.fit/fit.json"));
        string[] kept = [.. fit.RootElement.GetProperty("warnings").EnumerateArray().Select(each => each.GetString()!)];
        Assert.Contains(kept, each => each.StartsWith("m.stan:5: exp(u) is a nonlinear", StringComparison.Ordinal));
        Assert.Contains(kept, each => each.StartsWith("m.stan:2: with this data", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("run --formula y~x --data d.csv --zebra x", "run has no option --zebra")]
    [InlineData("run --zebra m.stan", "run has no option --zebra")]
    [InlineData("run --sede=3", "has no option --sede; did you mean --seed?")]
    [InlineData("run m.stan -data d.csv", "did you mean --data?")]
    [InlineData("sample m.stan --chains 4", "has no option --chains, since sdgmc sets that itself")]
    [InlineData("check m.stan --draws 10", "has no option --draws, which goes with run, sample")]
    [InlineData("run --formula y~x --data d.csv --family poisson", "is given by --likelihood poisson")]
    [InlineData("new y~x --data d.csv --family poisson", "did you mean --likelihood?")]
    [InlineData("run --formula y~x --data d.csv --likelihood poison", "Did you mean poisson?")]
    [InlineData("run --formula y ~ x --data d.csv", "a formula goes in quotes")]
    [InlineData("run y~x --data d.csv", "a formula goes after --formula")]
    [InlineData("run m.stan --draws 1e4", "--draws takes a whole number in digits, up to 2147483647, and '1e4' is not")]
    [InlineData("run m.stan --seed 1.5", "--seed takes a whole number")]
    [InlineData("run m.stan d.csv", "goes after its own --data")]
    [InlineData("run d.csv", "data goes after --data")]
    [InlineData("run m", "did you mean m.stan?")]
    [InlineData("fit m.stan", "there is no command 'fit'; did you mean 'run'?")]
    [InlineData("m.stan", "as in 'sdgmc run m.stan'")]
    public void ASlipOnTheCommandLineIsNamed(string arguments, string cause)
    {
        using var folder = new Folder();
        folder.Write("m.stan", "model { }");
        folder.Write("d.csv", "y,x\n1,2\n");
        (int code, _, string errors) = folder.Run(arguments);
        Assert.Equal(2, code);
        Assert.Contains(cause, errors);
    }

    [Theory]
    [InlineData("y ~ x * f + (1 + x | g)", "gaussian")]
    [InlineData("k ~ 0 + f + (x || g) + (1 | f:g)", "poisson")]
    public void AFormulasProgramGetsNoWarning(string formula, string likelihood)
    {
        using var folder = new Folder();
        IEnumerable<string> rows = Enumerable.Range(0, 24).Select(i => $"{Math.Sin(i)},{i % 5},{i},f{i % 2},g{i / 4}");
        ModelData data = new ModelData().AddFile(folder.Write("d.csv", $"y,k,x,f,g\n{string.Join('\n', rows)}"));
        var model = Model.FromFormula(formula, data, likelihood);
        Assert.Empty(model.Diagnostics);
        Assert.Empty(model.Bind(data).Diagnostics);
    }
}
