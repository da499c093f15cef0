using System.Text.RegularExpressions;
using CsCheck;
using Sdgm.Compiler.Text;
using Sdgm.Tests.Oracle;

namespace Sdgm.Tests;

public class MutantTests
{
    private const int MutantsForEachRun = 25;

    private const string Splices = """
        ; ( ) { } [ ] , < > = ~ | : ? ' - * .* ^ " /* # <- += 0 1.5 2147483647 int real vector matrix array simplex
        for if else return break target jacobian N a u m g exp normal_rng normal_lpdf sum T[0,] model data é print
        reject [] {1}
        """;

    private enum Change
    {
        Insert,
        Delete,
        Replace,
    }

    [Fact]
    public void MutatedSourceCompilesOrGetsADiagnostic()
    {
        string[] examples = Directory.GetFiles(Path.Combine(Root, "examples"), "*.sdgm", SearchOption.AllDirectories);
        string[] originals =
        [
            .. examples.Order(StringComparer.Ordinal).Select(File.ReadAllText),
            .. Enumerable.Range(0, 8).Select(seed => new RandomProgram(seed).Write()),
        ];
        var edit = Gen.Select(Gen.Int[0, 100_000], Gen.Enum<Change>(), Gen.OneOfConst(Splices.Split(' ', '\n')));
        var mutants = Gen.Select(Gen.OneOfConst(originals), edit.Array[1, 2], Mutate);

        // One generator, rather than Sample's one a thread, makes every run try the same mutants.
        var random = new PCG(1, 2026);
        IEnumerable<string> sources = Enumerable
            .Range(0, MutantsForEachRun * RandomProgramTests.Runs)
            .Select(_ => mutants.Generate(random, null, out Size _));
        Assert.All(sources, source =>
        {
            Exception? failure = Record.Exception(() => Build(source, checksBounds: false));
            Assert.True(failure is null or CompilationException { Diagnostics.Count: > 0 }, failure?.ToString());
        });
    }

    private static string Mutate(string source, (int At, Change Change, string Splice)[] edits)
    {
        List<string> tokens = [.. Regex.Matches(source, @"//.*\n|[\w.]+\s*|\S\s*").Select(match => match.Value)];
        foreach ((int at, Change change, string splice) in edits)
        {
            int place = at % tokens.Count;
            if (change != Change.Insert)
                tokens.RemoveAt(place);
            if (change != Change.Delete)
                tokens.Insert(place, $" {splice} ");
        }

        return string.Concat(tokens);
    }
}
