using Sdgm.Data.Binding;
using static Sdgm.Tests.Tables;

namespace Sdgm.Tests;

/// <summary>What is wrong with a formula's table is said of the table, and never of the program.</summary>
public class FormulaDataTests
{
    [Theory]
    [InlineData("gaussian", "y ~ x", "1,1|2,Inf|3,2", "data:3: row 2, column 'x': Inf is infinite")]
    [InlineData("gaussian", "y ~ x", "1,1|-Inf,3|3,2", "data:3: row 2, column 'y': -Inf is infinite")]
    [InlineData("gaussian", "y ~ scale(x)", "1,1|2,Inf|3,2", "x is infinite at data:3")]
    [InlineData("gaussian", "y ~ x", "1,1|2,1e200|3,2", "column 'x': 1e200 is too large")]
    [InlineData("gaussian", "y ~ x", "4,1|4,2|4,3", "the response 'y' is constant")]
    [InlineData("lognormal", "y ~ x", "4,1", "the response 'y' has only one row")]
    [InlineData("lognormal", "y ~ x", "4,1|0,2", "row 2, column 'y': 0 cannot be a lognormal response")]
    [InlineData("poisson", "y ~ x", "1,1|2.5,2", "row 2, column 'y': 2.5 cannot be a poisson response")]
    [InlineData("poisson", "I(y - 2) ~ x", "3,1|1,2", "row 2, column 'y': -1, which is worked out from it, cannot")]
    [InlineData("bernoulli", "y ~ x", "1,1|2,2", "row 2, column 'y': 2 cannot be a bernoulli response")]
    [InlineData("binomial", "cbind(y, x - y) ~ 1", "1,1|3,2", "data:3: in cbind(yes, no), the count of no is -1")]
    [InlineData("ordinal", "y ~ x", "low,1|low,2", "the response 'y' is constant")]
    public void AFaultOfTheTableIsNamedAtItsCell(string likelihood, string formula, string rows, string cause) =>
        Assert.Contains(cause, Failure(() => Bound(formula, likelihood, rows, new())));

    [Theory]
    [InlineData("I(y - 1) ~ x")]
    [InlineData("log(y) ~ x")]
    [InlineData("y + x ~ 1")]
    public void AnOrdinalResponseThatIsWorkedOutIsRefusedAsSuch(string formula) =>
        Assert.Contains(
            "an ordinal response must be a plain column",
            Failure(() => Bound(formula, "ordinal", "2,1|3,2|4,2", new()))
        );

    [Fact]
    public void AdviceLeavesOutWhatOnlyAProgramCanDo()
    {
        Assert.EndsWith("'many' is not a number", Failure(() => Bound("y ~ x", "poisson", "1,1|many,2", new())));
        Assert.EndsWith("DropMissing", Failure(() => Bound("y ~ x", "gaussian", "1,1|NA,2", new())));
        Assert.Contains(
            "cannot use NaN",
            Failure(() => Bound("y ~ x", "gaussian", "1,1|NA,2", new() { MissingAsNaN = true }))
        );
    }

    [Fact]
    public void AConstantCountIsFittedWithAWarning() =>
        Assert.Contains("is constant", Assert.Single(Bound("y ~ x", "poisson", "0,1|0,2", new()).Warnings));

    [Fact]
    public void AProgramIsGivenAnInfiniteCellWithAWarning()
    {
        DataSet data = Bind("N, y N", new(), "y|1|+inf");
        data.Holds("y", 1, double.PositiveInfinity);
        data.Says("file0:3: 'y' is infinite");
    }

    [Fact]
    public void CrossedGroupsIgnoreTheSpellingOfTheirNumbers() =>
        Assert.Equal(5, Bound("y ~ (1 | x:x2)", "gaussian", "1,1,2|2,1.0,2.0|3,1e+00,3", new(), "y,x,x2").Dimension);

    private static BoundModel Bound(
        string formula,
        string likelihood,
        string rows,
        ModelData data,
        string header = "y,x"
    )
    {
        using var stream = new MemoryStream(System.Text.Encoding.UTF8.GetBytes($"{header}|{rows}".Replace('|', '\n')));
        data.AddStream(stream, "data");
        return Model.FromFormula(formula, data, likelihood).Bind(data);
    }
}
