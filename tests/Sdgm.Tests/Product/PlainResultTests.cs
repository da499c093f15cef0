namespace Sdgm.Tests;

/// <summary>A result is the same whether just made or opened, and saving changes nothing in it.</summary>
public sealed class PlainResultTests : IDisposable
{
    // Files have eight digits.
    private const double Rounding = 1e-6;
    private const string Formula = "reaction ~ scale(days) + (1 | subject)";

    private static readonly string Sleep = Path.Combine(Root, "tests/Sdgm.Tests/Fixtures/format-1/data.csv");

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AnOpenedFolderIsItsResultAndBothPredictAndScore(bool samples)
    {
        ModelData data = new ModelData().AddFile(Sleep);
        BoundModel posterior = Model.FromFormula(Formula, data).Bind(data);
        FitResult made = samples ? posterior.Sample(new() { Draws = 400 }) : posterior.Fit();
        made.Save(folder["fit"]);
        SavedFit opened = SavedFit.Open(folder["fit"]);

        Assert.Equal(made.Verdict, opened.Verdict);
        Assert.NotEmpty(made.Findings);
        AssertSame(made, opened);
        Assert.Equal(made.Steps.Select(step => step.Name).Append("write"), opened.Steps.Select(step => step.Name));
        Near(opened.Loo().Elpd, made.Loo().Elpd, Rounding);

        // The second prediction would meet any level that the first had left behind.
        made.Predict(Table("subject,days\nother,1\n"));
        ModelData later = Table("subject,days\n309,4.5\nnew,4.5\n");
        SavedFit predicted = made.Predict(later);
        Assert.Equal(["y_rep.1", "y_rep.2"], predicted.Columns.Where(column => column.StartsWith('y')));
        Assert.Contains(predicted.Warnings, warning => warning.Contains("has not seen the groups new,"));
        AssertSameDraws(predicted, opened.Predict(later));
    }

    [Fact]
    public void SavingChangesNothingAndHandsOnItsOwnWarnings()
    {
        ModelData data = new ModelData().AddFile(Sleep);
        BoundModel posterior = Model.FromFormula(Formula, data).Bind(data);
        FitResult saved = posterior.Fit();
        folder.Write("fit/model.sdgm", "// the user's own");
        List<string> said = [];
        saved.Save(folder["fit"], withDraws: true, said.Add);

        Assert.Contains("is not this fit's program", Assert.Single(said));
        Assert.Equal([.. saved.Warnings, .. said], SavedFit.Open(folder["fit"]).Warnings);
        AssertSame(posterior.Fit(), saved);
        Assert.DoesNotContain(saved.Steps, step => step.Name == "write");
    }

    [Fact]
    public void TheToolPrintsTheWarningsOfSaving()
    {
        folder.Write("fit/model.sdgm", "// the user's own");
        folder.Write("small.csv", "y\n1\n3\n2\n5\n4\n");
        var (code, _, errors) = folder.Run("run --formula y~1 --data small.csv --no-refine --out fit");
        Assert.Equal(0, code);
        Assert.Contains("model.sdgm is not this fit's program", errors);
    }

    [Fact]
    public void APredictionHasTheFitsTransformedDataAndPrintsOnlyOnRequest()
    {
        const string Source = """
            transformed data { real shift = normal_rng(0, 100); print("shifted"); }
            parameters { real mu; } model { mu ~ normal(shift, 1); }
            generated quantities { real error = mu - shift; }
            """;
        FitResult made = Model.Compile(Source).Bind(new(), seed: 5).Fit(new() { Seed = 2 });
        made.Save(folder["fit"]);
        List<string> printed = [];
        foreach (PosteriorDraws fit in (PosteriorDraws[])[made, SavedFit.Open(folder["fit"])])
            Near(made["error"].Mean, fit.Predict(new(), model: null, seed: 1, printed.Add)["error"].Mean, 1e-4);
        Assert.Equal(["shifted", "shifted"], printed);
    }

    [Theory]
    [InlineData(Audience.Library, "AddFile", "SetLevels(\"g\", ...)", "'withDraws: false'")]
    [InlineData(Audience.CommandLine, "--data", "--levels g=...", "--no-draws-file")]
    public void AdviceNamesWhatItsReaderCanGive(Audience audience, string data, string levels, string noDraws)
    {
        Messages.Audience = audience;
        Assert.Equal(audience, new FitOptions().Audience);
        Model model = Model.Compile(
            "data { int N; array[N] int<lower=0, upper=1> g; } parameters { real mu; } model { mu ~ normal(0, 1); }"
        );
        Assert.Contains($"name a file with {data}", Failure(() => model.Bind(new())));

        BoundModel posterior = model.Bind(Table("g\ncat\ndog\n"));
        Assert.EndsWith(levels, Assert.Single(posterior.Warnings));
        posterior.Fit().Save(folder["fit"], withDraws: false);
        Assert.EndsWith(noDraws, Failure(SavedFit.Open(folder["fit"]).Loo));
    }

    private static void AssertSame(PosteriorDraws expected, PosteriorDraws actual)
    {
        static object[] Figures(PosteriorDraws fit) =>
            [fit.VerdictText, fit.Converged, fit.IsExact, fit.Elbo, fit.LogEvidence, fit.Khat];
        static object Row(VariableSummary row) => (row.Name, row.Label, row.Mean, row.Sd, row.Q5, row.Rhat);
        Assert.Equal(Figures(expected), Figures(actual));
        Assert.Equal(expected.Warnings, actual.Warnings);
        Assert.Equal(expected.Findings, actual.Findings);
        Assert.Equal(expected.Summaries.Select(Row), actual.Summaries.Select(Row));
        AssertSameDraws(expected, actual);
    }

    private static void AssertSameDraws(PosteriorDraws expected, PosteriorDraws actual)
    {
        Assert.Equal(expected.Columns, actual.Columns);
        Assert.Equal(expected.DrawCount, actual.DrawCount);
        foreach (string column in expected.Columns)
        {
            foreach ((double wanted, double found) in expected.Draws(column).Zip(actual.Draws(column)))
                Near(wanted, found, Rounding);
        }
    }

    private ModelData Table(string text) => new ModelData().AddFile(folder.Write("new.csv", text));
}
