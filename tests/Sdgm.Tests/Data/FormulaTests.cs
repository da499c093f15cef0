using System.Globalization;
using MathNet.Numerics.Distributions;
using Sdgm.Data.Binding;
using static Sdgm.Tests.Tables;

namespace Sdgm.Tests;

public sealed class FormulaTests : IDisposable
{
    private const string Small = "x,f,ok,body mass,x.1|1,b,TRUE,5,0|2,a,FALSE,3,0|4,a,TRUE,9,0";

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("~ f * x", "(Intercept) fb x fb:x")]
    [InlineData("~ x:f + x - 1", "x x:fa x:fb")]
    [InlineData("~ 0 + ok + log(x)", "okFALSE okTRUE log(x)")]
    [InlineData("~ f / x", "(Intercept) fb fa:x fb:x")]
    [InlineData("~ (x + f + ok)^2 - x:f - f:ok", "(Intercept) x fb okTRUE x:okTRUE")]
    [InlineData("x:f + 1", "x:f=a x:f=b (Intercept)")]
    [InlineData("x-1", "x")]
    [InlineData("1 + body mass + I(x^2)", null)]
    [InlineData("1 + body mass", "(Intercept) body mass")]
    public void MatricesFollowRAfterATilde(string formula, string? labels)
    {
        DataSet Read() => Bind("N, K, X N K", new ModelData().SetMatrix("X", formula), Small);
        if (labels is null)
            IsRefused("backticks", Read);
        else
            Assert.Equal(labels, string.Join(' ', Read().Labels["K"]));
    }

    [Theory]
    [InlineData("x + ok", "has no intercept")]
    [InlineData("0 + x", "")]
    [InlineData("f + x", "")]
    [InlineData(
        "~ x + I(2 * x)",
        "collinear with earlier ones, and only the prior can tell their coefficients from the others: I(2 * x)"
    )]
    public void ADoubtfulMatrixGetsANote(string formula, string note) =>
        Bind("N, K, X N K", new ModelData().SetMatrix("X", formula), Small).Says(note);

    [Theory]
    [InlineData("x ~ s(ok)", "function s is not supported", 4)]
    [InlineData("x ~ okk", "'okk' is no column", 4)]
    [InlineData("x ~ ok + 1 | f", "needs brackets", 11)]
    [InlineData("x ~ ok * (1 | f)", "only be added", 9)]
    [InlineData("x ~ ar1(x + ok | f)", "one column of times", 10)]
    [InlineData("cbind(x, x) ~ ok", "the likelihood binomial", 0)]
    [InlineData("~ x", "response is needed", 0)]
    public void AFaultIsPointedAt(string formula, string cause, int position)
    {
        string[] lines = Failure(() => Model.FromFormula(formula, Data(Small.Replace('|', '\n')))).Split('\n');
        Assert.Contains(cause, lines[0]);
        Assert.Equal(position, lines[2].IndexOf('^') - lines[1].IndexOf(formula, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("gaussian")]
    [InlineData("student")]
    [InlineData("bernoulli")]
    [InlineData("binomial")]
    [InlineData("poisson")]
    [InlineData("negbinomial")]
    [InlineData("lognormal")]
    [InlineData("gamma")]
    [InlineData("ordinal")]
    public void EveryLikelihoodRecoversItsSlope(string likelihood)
    {
        var random = new Random(1);
        IEnumerable<string> rows = Enumerable
            .Range(0, 400)
            .Select(row =>
            {
                double x = 1000 + 10 * Normal.Sample(random, 0, 1);
                double eta = 0.05 * (x - 1000) + 0.4 * Math.Sin(row % 20);
                return string.Create(
                    CultureInfo.InvariantCulture,
                    $"{x},g{row % 20},{Response(likelihood, eta, random)}"
                );
            });
        ModelData data = Data($"x,g,y\n{string.Join('\n', rows)}");
        string response = likelihood == "binomial" ? "cbind(y, 5 - y)" : "y";
        FitResult fit = Model.FromFormula($"{response} ~ x + (1 | g)", data, likelihood).Bind(data).Fit();

        VariableSummary slope = fit.Summaries.Single(row => row.Label == "x");
        Assert.Equal(Verdict.Good, fit.Verdict);
        Assert.InRange(slope.Sd, 0.001, 0.015);
        Near(0, (slope.Mean - 0.05) / slope.Sd, 3);
    }

    [Fact]
    public void AnAutoregressionIsAChainInEachGroup()
    {
        var random = new Random(2);
        List<string> rows = ["t,g,y"];
        for (int group = 0; group < 6; group++)
        {
            double state = Normal.Sample(random, 0, 1);
            for (int step = 0; step < 240; step++)
            {
                state = step % 4 == 0 ? Normal.Sample(random, 0.8 * state, 0.6) : state;
                rows.Add($"{step / 4},{group},{Normal.Sample(random, state, 0.5)}");
            }
        }

        ModelData data = Data(string.Join('\n', rows));
        BoundModel posterior = Model.FromFormula("y ~ ar1(t | g)", data).Bind(data);
        Assert.Equal(1, posterior.Structure.MarkovOrder);
        Near(0.8, posterior.Fit()["rho_g"].Mean, 0.1);
    }

    [Fact]
    public void AnyNameStaysTextAndRedundantColumnsGo()
    {
        const string Name = "a`\n*/ b\\";
        ModelData data = Data($"y,\"{Name}\",twice,g\n1,1,2,p\n3,2,4,q\n2,3,6,p\n5,4,8,q\n");
        BoundModel posterior = Model.FromFormula("y ~ . - g + (1 | g)", data).Bind(data);
        Assert.Contains("left out: twice", Assert.Single(posterior.Warnings));
        Assert.Equal(6, posterior.Dimension);
    }

    [Fact]
    public void AColumnOfAnotherTableIsLookedUp()
    {
        ModelData rows = Data("y,g\n1,p\n3,q\n2,p\n5,r\n").AddFile(folder.Write("groups.csv", "g,u\nr,7\nq,1\np,3\n"));
        ModelData whole = new ModelData().AddFile(folder.Write("whole.csv", "y,g,u\n1,p,3\n3,q,1\n2,p,3\n5,r,7\n"));
        Model model = Model.FromFormula("y ~ u + (1 | g)", rows);
        double[] point = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7];
        Assert.Equal(model.Bind(whole).Evaluate(point).Gradient, model.Bind(rows).Evaluate(point).Gradient);
    }

    private static double Response(string likelihood, double eta, Random random)
    {
        double chance = 1 / (1 + Math.Exp(-eta));
        double latent = eta + Math.Log(1 / random.NextDouble() - 1);
        return likelihood switch
        {
            "gaussian" => Normal.Sample(random, eta, 1),
            "student" => StudentT.Sample(random, eta, 1, 4),
            "bernoulli" => Bernoulli.Sample(random, chance),
            "binomial" => Binomial.Sample(random, chance, 5),
            "poisson" => Poisson.Sample(random, Math.Exp(eta)),
            "negbinomial" => Poisson.Sample(random, Math.Exp(eta) * Gamma.Sample(random, 2, 2)),
            "lognormal" => LogNormal.Sample(random, eta, 1),
            "gamma" => Gamma.Sample(random, 2, 2 / Math.Exp(eta)),
            _ => Math.Clamp(Math.Ceiling(latent) + 2, 1, 4),
        };
    }

    private ModelData Data(string table) => new ModelData().AddFile(folder.Write("data.csv", table));
}
