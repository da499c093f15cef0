namespace Sdgm.Tests;

public class TupleTests
{
    private const string Nested = """
        data { int N; array[N] tuple(int, tuple(real, vector[2])) d; }
        parameters { array[2, 2] tuple(real<lower=0>, vector[2]) p; }
        model {
          for (i in 1:2) for (j in 1:2) {
            target += -(i + 2 * j) * p[i, j].1;
            p[i, j].2 ~ normal(d[i].2.2 + d[j].1, d[i].2.1);
          }
        }
        generated quantities { tuple(int, real) g = (d[2].1, p[2, 1].2[1]); }
        """;

    private const string NestedData = """
        {"N": 2, "d": [{"1": 10, "2": {"1": 1, "2": [1, 2]}}, {"2": {"1": 0.5, "2": [3, 4]}, "1": 20}]}
        """;

    [Theory]
    [InlineData("real a = x; real b = 3 * x; (a, b) = (b, a); target += 10 * a + b;", 31)]
    [InlineData("vector[2] v = [x, 2 * x]'; real s; (v, s) = (reverse(v), v[1]); target += 10 * v[1] + s;", 21)]
    [InlineData("int n; real a; real b; (n, (a, b)) = (2, halves(x).2); target += n * a + b;", 2.5)]
    [InlineData("tuple(real, real) t = (1, x); t.1 += t.2; t.2 *= 4; target += t.1 + t.2;", 5)]
    [InlineData("for (each in {(2, x), (3.5, 2 * x)}) target += each.1 * each.2;", 9)]
    [InlineData("target += (x > 0 ? (x, [x]) : (0, [1, 2])).2[1] + (x,).1;", 2)]
    [InlineData("target += pick(x).1 + sum(pick(-x).2);", -1)]
    [InlineData("target += dot(append_array(rep_array((1, x), 2), {(5, x)})[{3, 1, 3}][1:2]);", 6)]
    [InlineData("array[2] tuple(int, real) a; a[2] = (3, x); a[1] = a[2]; a[1].2 *= 2; target += dot(a);", 9)]
    public void TheSlopeIsRight(string statements, double slope)
    {
        string source = $$"""
            functions {
              tuple(int, tuple(real, real)) halves(real x) { return (1, (x, x / 2)); }
              tuple(real, vector) pick(real x) { if (x > 0) return (x, [0]'); return (0, [x, x]'); }
              real dot(array[] tuple(int, real) terms) {
                real total = 0;
                for (i in 1:size(terms)) total += terms[i].1 * terms[i].2;
                return total;
              }
            }
            parameters { real x; }
            model { {{statements}} }
            """;
        CompiledModel model = Load(source);
        Near(slope, Evaluate(model, 0.5).Gradient[0], 1e-14);
        Numerical.LanesMatchOneAtATime(model, RandomPoints(1, seed: 1));
    }

    [Fact]
    public void CoordinatesGoOneTupleAtATime()
    {
        double[] gradient = Bind(Nested, NestedData).Evaluate(new double[12]).Gradient;
        Assert.Equal([-2, 11, 12, -3, 52, 56, -4, 21, 22, -5, 92, 96], gradient);
    }

    [Fact]
    public void DrawsHaveStansColumns()
    {
        using var folder = new Folder();
        FitResult fit = Bind(Nested, NestedData).Fit();
        fit.Save(folder.Path);
        string[][] rows =
        [
            .. File.ReadLines(folder["draws.csv"]).Where(line => line[0] != '#').Select(line => line.Split(',')),
        ];

        Assert.Equal(["p.1.1:1", "p.1.1:2.1", "p.1.1:2.2", "p.2.1:1", "p.2.1:2.1"], rows[0][3..8]);
        Assert.Equal(["g:1", "g:2"], rows[0][^2..]);
        Assert.All(rows[1..], row => Assert.Equal(row[7], row[^1]));
        Near(13, fit["p[2,1].2[1]"].Mean, 0.01);
    }

    [Theory]
    [InlineData("""[{"1": 1, "2": [1]}, {"2": [2]}]""", "'d[].1' in", "exactly once in each tuple")]
    [InlineData("""[{"1": 1, "2": [1]}, {"1": 1, "2": [2, 3]}]""", "'d[].2' in", "is ragged")]
    [InlineData("""[{"1": 1, "2": [1]}, {"1": 1.5, "2": [2]}]""", "d[2].1 is 1.5", "declared int")]
    [InlineData("""[{"1": 1, "2": [1]}, {"1": -1, "2": [2]}]""", "d[2].1 is -1", "at least 0")]
    [InlineData("[[1, 2], [3, 4]]", "'d[].1' is not in", "a tuple is a JSON object")]
    public void BadDataIsNamed(string value, string place, string cause)
    {
        string message = Failure(() =>
            Bind("data { array[2] tuple(int<lower=0>, vector[1]) d; }", $$"""{"d": {{value}}}""")
        );
        Assert.Contains(place, message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void TuplesArePrintedAsStanDoes()
    {
        List<string> printed = [];
        Bind("transformed data { print({(1, [2, 3]), (4, [5, 6])}); }", print: printed.Add);
        Assert.Equal("[(1,[2,3]),(4,[5,6])]", Assert.Single(printed));
    }
}
