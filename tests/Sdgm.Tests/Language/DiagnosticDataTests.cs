namespace Sdgm.Tests;

/// <summary>Diagnostics as the public API gives them.</summary>
public class DiagnosticDataTests
{
    [Theory]
    [InlineData("model {\n  real x = 1\n}", "syntax", 2, 13)]
    [InlineData("model {\n\n  target += x; }", "semantic", 3, 13)]
    [InlineData("model { complex z; }", "unsupported", 1, 9)]
    [InlineData("\n#include absent.stan", "include", 2, 1)]
    [InlineData("transformed data {\n  fatal_error(\"stop\");\n}", "run-time", 2, 3)]
    public void AnErrorHasItsKindAndPlace(string program, string kind, int line, int column)
    {
        var failure = Assert.Throws<SdgmException>(() => Model.Compile(program, "m.stan").Bind(new()));
        ModelDiagnostic error = Assert.Single(failure.Diagnostics);
        Assert.Equal((ModelSeverity.Error, kind), (error.Severity, error.Kind));
        Assert.Equal(("m.stan", line, column), (error.File, error.Line, error.Column));
        Assert.StartsWith($"m.stan:{line}:{column}: error: {error.Message}", failure.Message);
    }

    [Fact]
    public void AWarningIsPlacedInItsIncludedFileEvenFromTheCache()
    {
        using var folder = new Folder();
        string included = folder.Write("data.stan", "\ndata { real y[2]; }");
        string path = folder.Write("m.stan", "#include data.stan\nmodel { y ~ std_normal(); }");
        foreach (Model model in (Model[])[Model.CompileFile(path), Model.CompileFile(path)])
        {
            ModelDiagnostic warning = Assert.Single(model.Diagnostics);
            Assert.Equal((ModelSeverity.Warning, "older-syntax"), (warning.Severity, warning.Kind));
            Assert.Equal((included, 2, 14), (warning.File, warning.Line, warning.Column));
            Assert.Contains("array[N] real y", warning.Fix);
            Assert.Equal([warning.ToString()], model.Warnings);
        }
    }

    [Theory]
    [InlineData("model { 1 ~ nromal(0, 1); }", "no distribution 'nromal'; did you mean 'normal'?")]
    [InlineData("transformed data { int<lower=0> n = -1; }", "-1")]
    public void NoErrorPointsIntoAFormulasProgram(string program, string cause)
    {
        var failure = Assert.Throws<SdgmException>(() => Model.OfFormula(program).Bind(new()));
        Assert.StartsWith("error: the formula's model: ", failure.Message);
        Assert.Contains(cause, failure.Message);
        Assert.DoesNotContain(".sdgm", failure.Message);
        Assert.Null(Assert.Single(failure.Diagnostics).File);
    }

    [Fact]
    public void TheCommandLineShowsWhatAProgramPrints()
    {
        using var folder = new Folder();
        folder.Write("m.stan", "data { int n; } transformed data { print(\"n is \", n); }");
        Assert.Contains("n is 3", folder.Run("compile --set n=3").Errors);
    }
}
