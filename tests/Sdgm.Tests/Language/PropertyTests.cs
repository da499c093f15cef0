using CsCheck;
using Sdgm.Compiler.Building;
using Sdgm.Compiler.Text;

namespace Sdgm.Tests;

public class PropertyTests
{
    // Set SDGM_PROPERTY_RUNS for a longer search.
    private static readonly int Runs = int.TryParse(
        Environment.GetEnvironmentVariable("SDGM_PROPERTY_RUNS"),
        out int runs
    )
        ? runs
        : 60;

    private static readonly string[] Splices =
    [
        ";",
        "(",
        ")",
        "{",
        "}",
        "[",
        "]",
        ",",
        "<",
        ">",
        "=",
        "~",
        "|",
        ":",
        "?",
        "'",
        "-",
        "*",
        ".*",
        "^",
        "\"",
        "/*",
        "#",
        "<-",
        "+=",
        "0",
        "1.5",
        "2147483647",
        "int",
        "real",
        "vector",
        "matrix",
        "array",
        "simplex",
        "for",
        "if",
        "else",
        "return",
        "break",
        "target",
        "jacobian",
        "N",
        "a",
        "u",
        "m",
        "g",
        "exp",
        "normal_rng",
        "normal_lpdf",
        "sum",
        "T[0,]",
        "model",
        "data",
        "é",
        "print",
        "reject",
        "[]",
        "{1}",
    ];

    [Fact]
    public void RandomProgramsHaveRightGradientsLanesAndGraphs() => Assert.All(Enumerable.Range(0, Runs), seed =>
        {
            string source = new RandomProgram(seed).Write();
            Exception? failure = Record.Exception(() => Numerical.AllHold(Load(source, RandomProgram.Data), seed));
            Assert.True(failure is null, $"{failure?.Message}\n{source}");
        });

    [Fact]
    public void MutatedSourceCompilesOrGetsADiagnostic()
    {
        string[] originals =
        [
            .. Directory
                .GetFiles(Path.Combine(Root, "examples"), "*.sdgm", SearchOption.AllDirectories)
                .Order(StringComparer.Ordinal)
                .Select(File.ReadAllText),
            .. Enumerable.Range(0, 8).Select(seed => new RandomProgram(seed).Write()),
        ];
        var mutants = Gen.Select(
            Gen.OneOfConst(originals),
            Gen.Select(Gen.Int[0, 100_000], Gen.Int[0, 2], Gen.OneOfConst(Splices)).Array[1, 2],
            (source, edits) =>
            {
                List<string> tokens =
                [
                    .. System
                        .Text.RegularExpressions.Regex.Matches(source, @"//.*\n|[\w.]+\s*|\S\s*")
                        .Select(match => match.Value),
                ];
                foreach ((int at, int kind, string splice) in edits)
                {
                    int place = at % tokens.Count;
                    if (kind != 0)
                        tokens.RemoveAt(place);
                    if (kind != 1)
                        tokens.Insert(place, $" {splice} ");
                }

                return string.Concat(tokens);
            }
        );

        // One generator, rather than Sample's one a thread, makes every run try the same mutants.
        var random = new PCG(1, 2026);
        Assert.All(Enumerable.Range(0, 25 * Runs).Select(_ => mutants.Generate(random, null, out Size _)), source =>
        {
            Exception? failure = Record.Exception(() => ModelImage.Build(new SourceText(source, "mutant.sdgm")));
            Assert.True(failure is null or CompilationException { Diagnostics.Count: > 0 }, failure?.ToString());
        });
    }
}
