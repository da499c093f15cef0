using System.Text.Json;
using System.Xml.Linq;
using Sdgm.Structure;

namespace Sdgm.Tests;

public class StructureTests
{
    // Thirty times, and sixty rows in twenty groups, nested in five regions, crossed with three kinds.
    private const string Preamble = """
        functions {
          real steps(vector x, real s) { return -dot_self(tail(x, size(x) - 1) - head(x, size(x) - 1)) / square(s); }
        }
        transformed data {
          int T = 30;
          array[60] int group, kind;
          array[20] int region;
          array[T] int shuffled;
          vector[60] zero = zeros_vector(60);
          for (n in 1:60) { group[n] = (n + 2) / 3; kind[n] = n % 3 + 1; }
          for (j in 1:20) region[j] = (j + 3) / 4;
          for (t in 1:T) shuffled[t] = (7 * t) % T + 1;
        }
        """;

    [Theory]
    [InlineData("vector[T] x;", "for (t in 2:T) x[t] ~ normal(x[t - 1], s);")]
    [InlineData("vector[T] x;", "x[2:T] ~ normal(x[1:(T - 1)], s);")]
    [InlineData("vector[T] x;", "target += steps(x, s);")]
    [InlineData(
        "vector[T] x;",
        "vector[T - 1] d = x[2: ] - x[ : (T - 1)]; real total = 0; for (e in d) total += e ^ 2; target += -total / s;"
    )]
    [InlineData(
        "vector[T] x;",
        "int at = 1; for (length in {5, 11, 13}) { segment(x, at + 1, length) ~ normal(segment(x, at, "
            + "length), s); at += length; }"
    )]
    [InlineData("vector[T] x;", "target += steps(x[shuffled], s);")]
    public void OneChainWrittenManyWaysHasOneStructure(string parameters, string model) =>
        Assert.Equal(
            "30 local blocks of size 1: x[i]; Markov order 1; 1 global: s; L keeps 59 of 465 entries",
            Describe(parameters, model)
        );

    [Theory]
    [InlineData(
        "vector[T] x;",
        "for (t in 4:T) x[t] ~ normal(x[t - 1] + x[t - 2] - x[t - 3], s);",
        "30 local blocks of size 1: x[i]; Markov order 3; 1 global: s; L keeps 114 "
    )]
    [InlineData(
        "vector[T] x;",
        "for (t in 3:T) x[shuffled[t]] ~ normal(x[shuffled[t - 1]] + x[shuffled[t - 2]], s);",
        "30 local blocks of size 1: x[i]; Markov order 2; 1 global: s; L keeps 87 "
    )]
    [InlineData(
        "array[T] vector[2] x; matrix[2, 2] A;",
        "for (t in 2:T) x[t] ~ multi_normal(A * x[t - 1], [[s + 1, 1], [1, s + 1]]);",
        "30 local blocks of size 2: x[i,:]; Markov order 1; 5 globals: A, s;"
    )]
    [InlineData(
        "vector[T] level, slope;",
        "level[2: ] ~ normal(level[ : (T - 1)] + slope[ : (T - 1)], s); target += steps(slope, s);",
        "30 local blocks of size 2: level[i], slope[i]; Markov order 1; 1 global: s;"
    )]
    [InlineData(
        "matrix[2, T] x;",
        "for (k in 1:2) target += steps(x[k]', s); 0 ~ normal(x[1] + x[2], 1);",
        "30 local blocks of size 2: x[:,i]; Markov order 1;"
    )]
    [InlineData(
        "array[40] vector[6] x;",
        "for (chain in x) target += steps(chain, s);",
        "240 local blocks of size 1: x[i,j]; Markov order 1; 1 global: s; L keeps 440 "
    )]
    [InlineData(
        "vector[20] b; vector[2] beta;",
        "b ~ normal(0, s); zero ~ normal(beta[1] + beta[2] * zero + b[group], 1);",
        "20 local blocks of size 1: b[i]; Markov order 0; 3 globals: beta, s;"
    )]
    [InlineData(
        "vector[20] b; vector[3] c;",
        "b ~ normal(0, s); zero ~ normal(b[group] + c[kind], 1);",
        "20 local blocks of size 1: b[i]; Markov order 0; 4 globals: c, s;"
    )]
    [InlineData(
        "vector[20] b; vector[5] r;",
        "b ~ normal(r[region], s); r ~ std_normal();",
        "5 local blocks of size 5: b[:], r[i]; Markov order 0; 1 global: s; L keeps 45 "
    )]
    [InlineData(
        "vector[22] x;",
        "x[3: ] ~ normal(x[1], exp(x[2]));",
        "20 local blocks of size 1: x[i]; Markov order 0; 3 globals: x[1], x[2], s;"
    )]
    [InlineData(
        "vector[20] a, b;",
        "for (j in 1:20) if (a[j] > b[j]) target += s;",
        "20 local blocks of size 2: a[i], b[i]; Markov order 0;"
    )]
    [InlineData(
        "matrix[9, 9] x;",
        "for (k in 1:9) target += steps(x[k]', s) + steps(x[ : , k], s);",
        "81 locals on a sparse graph: x;"
    )]
    [InlineData(
        "vector[5] beta;",
        "zero ~ normal(rep_matrix(zero, 5) * beta, s);",
        "no local blocks; 6 globals: beta, s; L keeps 15 of 15 entries"
    )]
    public void StructureIsFound(string parameters, string model, string expected) =>
        Assert.StartsWith(expected, Describe(parameters, model));

    [Fact]
    public void FillMakesThePatternDecomposable()
    {
        var structure = new PosteriorStructure(
            Load(Program("matrix[9, 9] x;", "for (k in 1:9) target += steps(x[k]', s) + steps(x[ : , k], s);"))
        );
        SparsePattern pattern = structure.Pattern;
        Assert.InRange(structure.FillIn, 1, 400);
        Assert.All(
            Enumerable
                .Range(0, pattern.Locals)
                .Select(column => pattern.LocalRows(column).ToArray())
                .Where(rows => rows.Length > 0),
            rows => Assert.Subset(pattern.LocalRows(rows[0]).ToArray().ToHashSet(), rows.Skip(1).ToHashSet())
        );
    }

    [Theory]
    [InlineData(
        "vector[20000] h = x; for (t in 2:20000) h[t] += s * h[t - 1];\n0 ~ normal(0, exp(h));",
        "Make the states themselves the parameters"
    )]
    [InlineData("x ~ normal(0, s);\nsum(x) ~ normal(0, 0.01);", "pin one element")]
    public void ADenseGraphIsCutDownAndItsLineNamed(string model, string advice)
    {
        ModelStructure structure = Bind($"parameters {{ real s; vector[20000] x; }}\nmodel {{\n{model} }}").Structure;
        Assert.InRange(structure.Entries, 20_000, 200_000);
        Assert.StartsWith("model.sdgm:4: this line links 20,000 parameters", Assert.Single(structure.Warnings));
        Assert.Contains(advice, structure.Warnings[0]);
        Assert.InRange(
            JsonDocument.Parse(structure.Render(GraphFormat.Json)).RootElement.GetProperty("dropped_edges").GetInt64(),
            190_000_000,
            200_000_000
        );
    }

    [Theory]
    [InlineData("epilepsy-t")]
    [InlineData("sleepstudy")]
    public void GraphOfAnExampleCoversItsHessian(string example) => Numerical.AllHold(Example(example).Compiled);

    [Fact]
    public Task EveryFormat()
    {
        ModelStructure structure = Bind(
            "parameters { real s; vector[4] x; } model { x[2: ] ~ normal(x[ : 3], exp(s)); }"
        ).Structure;
        Assert.Equal("svg", XDocument.Parse(structure.Render(GraphFormat.Svg)).Root!.Name.LocalName);
        return Verify(
            string.Join('\n', new[] { GraphFormat.Text, GraphFormat.Json, GraphFormat.Dot }.Select(structure.Render))
        );
    }

    private static string Program(string parameters, string model) =>
        $"{Preamble} parameters {{ real<lower=0> s; {parameters} }} model {{ {model} }}";

    private static string Describe(string parameters, string model)
    {
        BoundModel posterior = Bind(Program(parameters, model));
        Numerical.GraphCoversHessian(posterior.Compiled, RandomPoints(posterior.Dimension, 1));
        return posterior.Structure.ToString();
    }
}
