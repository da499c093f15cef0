using System.Globalization;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using PublicApiGenerator;

namespace Sdgm.Tests;

public class ApiTests
{
    private const string Mean =
        "data { int N; int K; matrix[N, K] X; vector[N] y; } parameters { vector[K] b; } "
        + "model { y ~ normal(X * b, 0.5); }";

    [Fact]
    public Task PublicSurface() =>
        Verify(typeof(Model).Assembly.GeneratePublicApi(new() { IncludeAssemblyAttributes = false }));

    [Fact]
    public void TheOtherAssembliesHaveNoPublicSurface() =>
        Assert.All(
            new[]
            {
                typeof(Lanes),
                typeof(Compiler.Compilation),
                typeof(Structure.Graph),
                typeof(Inference.Plan.Engine),
                typeof(Results.Fits.Posterior),
                typeof(Data.Tables.Table),
                typeof(Formulas.Syntax.Formula),
                typeof(Output.Folders.OutputFolder),
                typeof(Cli.Program),
            },
            type => Assert.Empty(type.Assembly.GetExportedTypes())
        );

    [Fact]
    public void PointsAreReadAndTextIsSaved()
    {
        using var folder = new Folder();
        BoundModel posterior = Bound();
        Assert.Equal(
            [
                [2.5],
            ],
            posterior.ReadPoints(folder.Write("one.json", """[{"unconstrained": [2.5]}]"""))
        );
        string tooLong = folder.Write("two.json", """[{"unconstrained": [1, 2]}]""");
        Assert.Contains("point 1 has 2 coordinates", Failure(() => posterior.ReadPoints(tooLong)));

        posterior.Structure.Save(folder["graph.dot"], GraphFormat.Dot);
        Assert.Equal(posterior.Structure.Render(GraphFormat.Dot), folder.Read("graph.dot"));
        var model = Model.Compile(Mean);
        model.SaveCSharp(folder["model.cs"]);
        Assert.Equal(model.CSharp, folder.Read("model.cs"));
    }

    [Fact]
    public void FileNamesAreThoseThatResultsWrite()
    {
        using var folder = new Folder();
        Bound().Fit().Save(folder["fit"]);
        Bound().Sample().Save(folder["sample"]);
        string[] written = Directory.GetFiles(folder.Path, "*", SearchOption.AllDirectories);
        Assert.Equal(FitResult.FileNames.Order(), written.Select(Path.GetFileName).Distinct().Order());
    }

    [Fact]
    public void TheReadmesSnippetCompiles()
    {
        string snippet = Regex
            .Match(File.ReadAllText(Path.Combine(Root, "README.md")), "```csharp\n(.*?)```", RegexOptions.Singleline)
            .Groups[1]
            .Value;
        var references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Select(path => MetadataReference.CreateFromFile(path));
        var compilation = CSharpCompilation.Create(
            "Snippet",
            [CSharpSyntaxTree.ParseText($"using System;\n{snippet}")],
            references
        );
        Assert.Contains("Model.Compile", snippet);
        Assert.DoesNotContain(compilation.GetDiagnostics(), diagnostic =>
            diagnostic.Severity == DiagnosticSeverity.Error
        );
    }

    [Fact]
    public void ArraysBindAndGiveTheirSizes()
    {
        List<FitProgress> reports = [];
        FitResult result = Bound().Sample(new() { Draws = 2001 }, new Listener(reports.Add));
        Near(2, result["b[1]"].Mean, 0.03);
        Near(result["b[1]"].Mean, result.Draws("b[1]").Average(), 1e-12);
        Assert.Equal(2008, result.Draws("b[1]").Length);
        Assert.Equal(new FitProgress("sampling", 1), reports[^1]);
    }

    [Theory]
    [InlineData("fitting", false)]
    [InlineData("fitting", true)]
    [InlineData("sampling", true)]
    public void CancellingReturnsWhatThereIs(string stage, bool samples)
    {
        using var source = new CancellationTokenSource();
        var listener = new Listener(progress =>
        {
            if (progress.Stage == stage)
                source.Cancel();
        });
        FitResult result = samples
            ? Bound().Sample(null, listener, source.Token)
            : Bound().Fit(null, listener, source.Token);
        Assert.Equal((false, Verdict.Poor), (result.Converged, result.Verdict));
        Assert.Contains("interrupted", result.VerdictText);
        Near(2, result["b[1]"].Mean, 0.3);
    }

    [Fact]
    public void FilesDoNotDependOnTheCulture()
    {
        string[] Files(string decimalMark, string minus)
        {
            using var folder = new Folder();
            var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
            culture.NumberFormat.NumberDecimalSeparator = decimalMark;
            culture.NumberFormat.NegativeSign = minus;
            CultureInfo.CurrentCulture = culture;
            Example("sleepstudy").Fit(new() { Seed = -1 }).Save(folder.Path);
            CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
            return
            [
                Translate(Mean.Replace("0.5", "-0.5 + 1")).CSharp,
                folder.Read("summary.csv"),
                folder.Read("draws.csv"),
                folder.Read("report.html"),
            ];
        }

        Assert.Equal(Files(".", "-"), Files(",", "−"));
    }

    private static BoundModel Bound() =>
        Model
            .Compile(Mean)
            .Bind(
                new ModelData()
                    .Set(
                        "X",
                        new[,]
                        {
                            { 1 },
                            { 1 },
                            { 1 },
                        }
                    )
                    .Set("y", new[] { 1.0, 2, 3 })
            );

    private sealed class Listener(Action<FitProgress> hear) : IProgress<FitProgress>
    {
        public void Report(FitProgress value) => hear(value);
    }
}
