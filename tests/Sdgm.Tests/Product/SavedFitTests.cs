using Sdgm.Output.Folders;

namespace Sdgm.Tests;

public sealed class SavedFitTests : IDisposable
{
    private static readonly string FormatOne = Path.Combine(Root, "tests/Sdgm.Tests/Fixtures/format-1");

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("run", false)]
    [InlineData("sample", true)]
    public void FormatOneOpensWholeAndPredictsWithItsOwnLabels(string method, bool isExact)
    {
        SavedFit fit = SavedFit.Open(Path.Combine(FormatOne, method));
        Assert.Equal(isExact, fit.IsExact);
        Assert.NotNull(fit.Verdict);
        Assert.Equal(22, fit.Summaries.Count);
        Assert.All(fit.Summaries, row => Near(row.Mean, fit.Draws(row.Name).Average(), 1e-6));
        Assert.Equal("310", fit["u[3]"].Label);

        string source = File.ReadAllText(Path.Combine(FormatOne, "model.sdgm"));
        Model model = Model.Compile($"{source} generated quantities {{ vector[N] effect = u[subject]; }}");
        SavedFit predicted = fit.Predict(Table("subject,days,reaction\n310,0,0\n"), model);
        Near(fit["u[3]"].Mean, predicted["effect[1]"].Mean, 1e-6);
        Assert.Contains(
            "'999' is not among",
            Failure(() => fit.Predict(Table("subject,days,reaction\n999,0,0\n"), model))
        );
    }

    [Theory]
    [InlineData("run", "draws.csv", "draws.csv has 399 draws where fit.json calls for 400")]
    [InlineData("sample", "draws-1.csv", "draws-1.csv has 99 draws where fit.json calls for 100")]
    [InlineData("sample", "draws-8.csv", "draws-8.csv has 99 draws where fit.json calls for 100")]
    [InlineData("sample", "draws-*.csv", "draws-1.csv has 99 draws where fit.json calls for 100")]
    public void DrawsThatWereCutShortAreRefused(string method, string cutFiles, string words)
    {
        string original = Path.Combine(FormatOne, method);
        foreach (string file in Directory.GetFiles(original))
            File.Copy(file, folder[Path.GetFileName(file)]);
        SavedFit Cut(Func<string, int> keptLength)
        {
            foreach (string file in Directory.GetFiles(original, cutFiles))
            {
                string[] lines = File.ReadAllLines(file);
                int last = Array.FindLastIndex(lines, line => !line.StartsWith('#'));
                string rest = lines[last][..keptLength(lines[last])];
                folder.Write(Path.GetFileName(file), string.Join('\n', [.. lines[..last], rest]));
            }

            return SavedFit.Open(folder.Path);
        }

        Assert.Contains(words, Failure(Cut(_ => 0).Loo));
        Assert.Contains(words, Failure(() => Cut(_ => 0).Predict(Table("subject,days,reaction\n310,0,0\n"))));
        Assert.Contains("ends in the middle of a line", Failure(Cut(row => row.Length - 1).Loo));
    }

    [Fact]
    public void OtherParametersAreRefused()
    {
        SavedFit fit = SavedFit.Open(Path.Combine(FormatOne, "run"));
        Model fewer = Model.Compile("parameters { real sigma; } generated quantities { real twice = 2 * sigma; }");
        Assert.Contains("also has 'beta'", Failure(() => fit.Predict(new(), fewer)));
        Assert.Contains("log_lik", Failure(fit.Loo));
    }

    [Fact]
    public void AFormulaPredictsForKnownAndNewGroups()
    {
        ModelData data = new ModelData().AddFile(Path.Combine(FormatOne, "data.csv"));
        FitResult result = Model.FromFormula("reaction ~ scale(days) + (1 | subject)", data).Bind(data).Fit();
        result.Save(folder["fit"]);
        Assert.Contains("Random effects of subject, 18 groups", result.ToString());
        Assert.Contains("id=\"predictive\"", folder.Read("fit/report.html"));
        Assert.Contains("// sdgmc: formula", folder.Read("fit/model.sdgm"));

        SavedFit predicted = SavedFit.Open(folder["fit"]).Predict(Table("subject,days\n309,4.5\nnew,4.5\n"));
        double intercept = result["beta[1]"].Mean;
        double sd = double.Hypot(result["sigma"].Mean, result["sd_subject"].Mean);
        Near(intercept + result["b_subject[2]"].Mean, predicted["y_rep[1]"].Mean, 0.02);
        Near(intercept, predicted["y_rep[2]"].Mean, 0.02);
        Near(sd, predicted["y_rep[2]"].Sd, 0.1);
        Assert.DoesNotContain("log_lik.1", predicted.Columns);
    }

    /// <summary>With a flat prior and a known sd, leaving one out has a closed form.</summary>
    [Fact]
    public void LooMatchesTheClosedForm()
    {
        double[] y = [.. Enumerable.Range(0, 20).Select(i => 2 * Math.Sin(i))];
        const string Source = """
            data { vector[20] y; } parameters { real mu; } model { y ~ normal(mu, 1); }
            generated quantities { vector[20] log_lik; for (n in 1:20) log_lik[n] = normal_lpdf(y[n] | mu, 1); }
            """;
        Model.Compile(Source).Bind(new ModelData().Set("y", y)).Sample().Save(folder["fit"]);
        LooResult loo = SavedFit.Open(folder["fit"]).Loo();
        double exact = y.Sum(own =>
            MathNet.Numerics.Distributions.Normal.PDFLn((y.Sum() - own) / 19, Math.Sqrt(20 / 19.0), own)
        );
        Near(0, loo.Elpd - exact, 0.2);
        Assert.Equal(0, loo.HighK);
        Assert.Contains("id=\"chains\"", folder.Read("fit/report.html"));
    }

    [Fact]
    public void RoundedValuesAreAccepted()
    {
        BoundModel posterior = Bind("parameters { simplex[3] s; real<upper=1> p; ordered[2] c; real<lower=0> t; }");
        static ModelData Given(double share) =>
            new ModelData()
                .Set("s", new[] { share, share, share })
                .Set("p", 1)
                .Set("c", Enumerable.Repeat(2.5, 2).ToArray());
        SavedFit found = posterior.Generate(posterior.Unconstrain(Given(0.333333)));
        Near(1.0 / 3, found.Draws("s[1]")[0], 1e-12);
        Near(1, found.Draws("p")[0], 1e-8);
        Near(2.5, found.Draws("c[2]")[0], 1e-8);
        Assert.Contains("simplex", Failure(() => posterior.Unconstrain(Given(0.33))));
        Assert.Contains("edge", Failure(() => posterior.Unconstrain(new ModelData().Set("t", 0))));
    }

    [Fact]
    public void ACommitThatWasCutShortIsFinished()
    {
        folder.Write("summary.csv", "new");
        folder.Write(".fit.json.tmp", "new");
        folder.Write(".report.html.tmp", "left by a run that was killed");
        folder.Write(".sdgmc.journal", "Delete fit.json\nDelete summary.csv\nBring summary.csv\nBring fit.json");
        FolderCommit.Recover(folder.Path);
        Assert.Equal(["fit.json", "summary.csv"], Directory.GetFiles(folder.Path).Select(Path.GetFileName).Order());
        Assert.All(Directory.GetFiles(folder.Path), file => Assert.Equal("new", File.ReadAllText(file)));
    }

    [Fact]
    public void RacingRunsTakeTurns()
    {
        Parallel.For(0, 12, run =>
        {
            using var commit = new FolderCommit(folder.Path);
            foreach (string name in OutputFolder.ChainFiles)
                commit.Stage(name, stream => stream.WriteByte((byte)('a' + run)));
            commit.Commit(OutputFolder.ChainFiles, keepsOld: false);
        });
        Assert.Single(OutputFolder.ChainFiles.Select(folder.Read).Distinct());
    }

    [Fact]
    public void AnInputBehindALinkIsNotReplaced()
    {
        folder.Write("tables/summary.csv", "y\n1\n");
        folder.Write("parts/body.stan", "parameters { real mu; } model { y ~ normal(mu, 1); }");
        folder.Write("model.sdgm", "data { int N; vector[N] y; }\n#include body.stan");
        Directory.CreateSymbolicLink(folder["link"], "tables");
        var (code, _, errors) = folder.Run("run --data tables/summary.csv --include-paths parts --out link");
        Assert.Equal(2, code);
        Assert.Contains("which is an input", errors);
    }

    private ModelData Table(string text) => new ModelData().AddFile(folder.Write("new.csv", text));
}
