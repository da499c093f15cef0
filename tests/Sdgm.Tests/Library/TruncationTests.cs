using Sdgm.Compiler.Semantics;

namespace Sdgm.Tests;

/// <summary>Truncated densities far from their modes, against their limits.</summary>
public class TruncationTests
{
    // Each statement with what it should add, which is exact in doubles at x = 45, where big = exp(x).
    private static readonly (string Statements, string Limit)[] Cases =
    [
        ("4 ~ poisson(big) T[, 9];", Counts),
        ("target += poisson_lpmf(4 | big) - poisson_lcdf(9 | big);", Counts),
        ("target += poisson_log_lpmf(4 | x) - poisson_lcdf(9 | exp(x));", Counts),
        ("target += poisson_lpmf(4 | big) - log_diff_exp(poisson_lcdf(9 | big), poisson_lcdf(1 | big));", Counts),
        ("real mass = poisson_lcdf(9 | big); target += poisson_lpmf(4 | big) - mass;", Counts),
        ("real sum = poisson_lpmf(4 | big); sum -= log(poisson_cdf(9 | big)); target += sum;", Counts),
        ("{4, 4} ~ poisson(big); target += -2 * poisson_lcdf(9 | big);", $"2 * ({Counts})"),
        ("{4, 4} ~ poisson([big, big]) T[1, 9];", $"2 * ({Counts})"),
        ("target += 3 * poisson_lpmf(4 | big) - 3 * poisson_lcdf(9 | big);", $"3 * ({Counts})"),
        ("target += poisson_lcdf(4 | big) - poisson_lcdf(9 | big);", Counts),
        ("4 ~ neg_binomial_2(big, big) T[, 9];", $"{Counts} + 5 * log(2)"),
        ("3 ~ neg_binomial_2(1 / big, 1 / big) T[1, ];", "-log(24 * log(2))"),
        ("target += binomial_logit_lpmf(4 | 9, x) - binomial_lcdf(5 | 9, inv_logit(x));", "-x"),
        ("1.5 ~ normal(-big, sqrt(big)) T[1, ];", "-0.5"),
        ("1.5 ~ normal(big, sqrt(big)) T[, 2];", "-0.5"),
        ("1.5 ~ normal(0, big) T[1, 3];", "-log(2)"),
        ("target += normal_lpdf(1.5 | -big, sqrt(big)) - log1m_exp(normal_lcdf(1 | -big, sqrt(big)));", "-0.5"),
        ("target += log_diff_exp(normal_lcdf(2 | -x, 1), normal_lcdf(0 | -x, 1));", "normal_lccdf(x | 0, 1)"),
        ("3 ~ lognormal(-2 * big, sqrt(big)) T[1, ];", "log(2) - 3 * log(3)"),
        ("3 ~ gamma(1 / big, 1) T[1, ];", "-3 - log(3 * 0.21938393439552027)"),
        ("1 ~ gamma(2, big) T[1, 2];", "x"),
    ];

    // The last count allowed takes all but a vanishing share of the mass.
    private const string Counts = "lgamma(10) - lgamma(5) - 5 * x";

    public static TheoryData<int> CaseNumbers => [.. Enumerable.Range(0, Cases.Length)];

    [Theory]
    [MemberData(nameof(CaseNumbers))]
    public void TheDensityKeepsItsValue(int number)
    {
        IEnumerable<string> arms = Cases.Select(
            (each, i) => $"if (number == {i}) {{ {each.Statements} }} if (number == {i}) target += -({each.Limit});"
        );
        string source = $$"""
            data { int number; }
            parameters { real x; }
            model { real big = exp(x); {{string.Join('\n', arms)}} }
            """;
        CompiledModel model = LoadForm(source, $$"""{"number": {{number}}}""", checksBounds: true);
        (double error, double[] slope) = Evaluate(model, 45);
        Near(0, error, 1e-10, Cases[number].Statements);
        Near(0, slope[0], 1e-8, Cases[number].Statements);

        // Draws near the mode and far from it share a batch.
        Numerical.LanesMatchOneAtATime(model, RandomPoints(1, seed: 1, sd: 15));
    }

    [Fact]
    public void EveryRiseIsThatOfItsDensity()
    {
        string[] terms =
        [
            .. StandardLibrary
                .Entries.Select(entry => entry.Header)
                .Where(header => Distributions.IsDensity(header.Name))
                .Select(RiseLessDensities)
                .OfType<string>(),
        ];
        Assert.InRange(terms.Length, 30, 50);

        // Only the library may name a rise, so the program gets a copy of that file's under other names.
        IEnumerable<string> copies = StandardLibrary
            .Entries.Where(entry => entry.Header.Name.EndsWith("_rise", StringComparison.Ordinal))
            .Select(entry => $"{entry.Header.Text} {entry.Body}");
        string source = $$"""
            functions {
              real lib_select(int condition, real x, real y) { return condition ? x : y; }
              real lib_log_Phi(real z) { return std_normal_lcdf(z); }
              real lib_log_mills_ratio(real z) { return std_normal_lccdf(z) - std_normal_lpdf(z); }
              {{string.Join('\n', copies)}}
            }
            generated quantities { array[{{terms.Length}}] real gaps = { {{string.Join(",\n", terms)}} }; }
            """;
        CompiledModel model = LoadForm(source.Replace("lib_", "own_", StringComparison.Ordinal), "{}", false);
        Assert.All(Outputs(model).Values.Zip(terms), gap => Near(0, gap.First, 1e-12, gap.Second));
    }

    [Fact]
    public void AMassThatCannotBePairedRejectsWhereItWouldCancel()
    {
        const string Source = """
            parameters { real x; }
            model { for (i in 1:2) 4 ~ poisson(exp(x)); target += -2 * poisson_lcdf(9 | exp(x)); }
            """;
        CompiledModel model = LoadForm(Source, "{}", checksBounds: false);
        Assert.True(double.IsFinite(Evaluate(model, 3).Value));
        Assert.Equal(double.NegativeInfinity, Evaluate(model, 45).Value);
        Assert.Contains("too large to subtract", model.LastRejection!.Message);
    }

    private static string? RiseLessDensities(Header density)
    {
        string family = Distributions.FamilyOf(density.Name);
        Compiler.Syntax.Parameter[] parameters = density.Expand().First();
        string others = string.Concat(
            parameters.Skip(1).Select((each, i) => each.Type.HoldsInts ? ", 9" : $", {0.15 + 0.1 * i}")
        );
        string At(string x) => others.Length == 0 ? $"{density.Name}({x})" : $"{density.Name}({x} |{others[1..]})";

        if (StandardLibrary.ByName.Contains($"lib_{family}_log_scale_rise"))
            return $"lib_{family}_log_scale_rise(0.4, log(2){others}) - log(2) - {At("0.8")} + {At("0.4")}";
        if (!StandardLibrary.ByName.Contains($"lib_{family}_rise"))
            return null;
        return parameters[0].Type.HoldsInts
            ? $"lib_{family}_rise(5, -3{others}) - {At("2")} + {At("5")}"
            : $"lib_{family}_rise(0.4, 0.5{others}) - {At("0.9")} + {At("0.4")}";
    }
}
