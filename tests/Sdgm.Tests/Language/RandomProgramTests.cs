using Sdgm.Compiler.Building;
using Sdgm.Tests.Oracle;

namespace Sdgm.Tests;

public class RandomProgramTests
{
    private const int SeedsInCoverage = 200;

    // For a longer search, set SDGM_PROPERTY_RUNS, and SDGM_PROPERTY_SEED to start elsewhere.
    public static int Runs { get; } = Setting("SDGM_PROPERTY_RUNS", 60);

    private static int FirstSeed => Setting("SDGM_PROPERTY_SEED", 0);

    [Fact]
    public void BothFormsOfTheCodeAgreeWithTheInterpreter() => Assert.All(Enumerable.Range(FirstSeed, Runs), seed =>
        {
            string source = new RandomProgram(seed).Write();
            Exception? failure = Record.Exception(() => Compare(source, source, seed));
            Assert.True(failure is null, $"seed {seed}: {failure}\n{source}");
        });

    [Theory]
    [InlineData("target += sin(total)", "target += 1e-5 + sin(total)")]
    [InlineData("last = w;", "last = w + 1e-5;")]
    [InlineData("model {", "model { if (a > 0) reject(\"no\");")]
    [InlineData("model {", "model { if (a > 0) target += u[13];")]
    public void AWrongValueWithARightGradientIsCaught(string right, string wrong)
    {
        string source = new RandomProgram(1).Write();
        Compare(source, source, 1);
        Assert.NotNull(Record.Exception(() => Compare(source, source.Replace(right, wrong), 1)));
    }

    [Fact]
    public void MostPointsHaveADensityAndSomeRejectOrFail()
    {
        Comparison[] comparisons =
        [
            .. Enumerable.Range(0, SeedsInCoverage).Select(seed => Interpret(new RandomProgram(seed).Write(), seed)),
        ];
        var counts = comparisons.SelectMany(each => each.Outcomes).CountBy(outcome => outcome).ToDictionary();
        Assert.InRange(comparisons.Sum(each => each.ChaoticPoints), 0, 0.01 * Lanes.Count * SeedsInCoverage);
        Assert.InRange(counts[Outcome.Finished], 0.8 * Lanes.Count * SeedsInCoverage, double.MaxValue);
        Assert.InRange(counts[Outcome.Rejected], 10, int.MaxValue);
        Assert.InRange(counts[Outcome.Failed], 10, int.MaxValue);
    }

    private static int Setting(string name, int usual) =>
        int.TryParse(Environment.GetEnvironmentVariable(name), out int value) ? value : usual;

    private static Comparison Interpret(string source, int seed) =>
        new(Translate(source).Program, DataOf(RandomProgram.Data), RandomPoints(RandomProgram.Dimension, seed));

    private static void Compare(string interpreted, string compiled, int seed)
    {
        Comparison comparison = Interpret(interpreted, seed);
        foreach (
            ModelImage image in new[] { Build(compiled, checksBounds: true), Build(compiled, checksBounds: false) }
        )
            comparison.Check(() => Instantiate(image, RandomProgram.Data));
    }
}
