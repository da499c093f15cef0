using Sdgm.Bench.Fits;
using Sdgm.Bench.Known;

namespace Sdgm.Tests;

/// <summary>A quick part of the benchmark's section <c>trust</c>: one seed for each kind that is not warped.</summary>
public class TrustTests
{
    private const int FirstSeed = 154;
    private const int MaxSize = 2000;

    private static readonly FitDriver Driver = new(new(), Samples: false, MaxCpuSeconds: double.PositiveInfinity);

    public static TheoryData<int> LinearSeeds => [.. SeedsOf("linear/")];

    public static TheoryData<int> FunnelSeeds => [.. SeedsOf("funnel/")];

    public static TheoryData<int> SeedsWithModes => [.. SeedsOf("modes/")];

    [Theory]
    [MemberData(nameof(LinearSeeds))]
    public void AGaussianPosteriorIsRightAndGoodFromTheFit(int seed)
    {
        Outcome outcome = new KnownCase(seed, MaxSize).FitWith(Driver);
        Assert.True(outcome is { IsGood: true, IsFromFit: true, Worst.IsWrong: false }, Describe(seed, outcome));
    }

    [Theory]
    [MemberData(nameof(FunnelSeeds))]
    public void AFunnelIsRightAndGood(int seed)
    {
        Outcome outcome = new KnownCase(seed, MaxSize).FitWith(Driver);
        Assert.True(outcome is { IsGood: true, Worst.IsWrong: false }, Describe(seed, outcome));
    }

    [Theory]
    [MemberData(nameof(SeedsWithModes))]
    public void SeveralModesAreRightOrDoubted(int seed)
    {
        Outcome outcome = new KnownCase(seed, MaxSize).FitWith(Driver);
        Assert.True(outcome is { Worst: not null, IsGoodButWrong: false }, Describe(seed, outcome));
    }

    /// <summary>One element of 125 is a third too narrow, and chains are slow to show it.</summary>
    [Fact]
    public void AnElementThatMixesWorseThanItsPeersIsNotPutDownToChance()
    {
        const int Seed = 3186;
        Outcome outcome = new KnownCase(Seed, 1000).FitWith(Driver);
        Assert.True(outcome is { IsGood: true, Worst.IsWrong: false }, Describe(Seed, outcome));
    }

    /// <summary>Newton's method ends at several depths of each of these funnels.</summary>
    [Theory]
    [InlineData(5420)]
    [InlineData(5651)]
    public void AFunnelIsOneMode(int seed)
    {
        Outcome outcome = new KnownCase(seed, 1000).FitWith(Driver);
        Assert.True(outcome is { IsGood: true, Worst.IsWrong: false }, Describe(seed, outcome));
    }

    private static IEnumerable<int> SeedsOf(string group) =>
        Enumerable
            .Range(FirstSeed, Kind.All.Length)
            .Where(seed => KnownCase.KindOf(seed).Name.StartsWith(group, StringComparison.Ordinal));

    private static string Describe(int seed, Outcome outcome) =>
        $"{KnownCase.KindOf(seed).Name}: {string.Join(' ', outcome.Cells)}";
}
