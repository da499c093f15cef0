using MathNet.Numerics.Distributions;
using Sdgm.Bench.Calibration;
using Sdgm.Bench.Known.Truths;

namespace Sdgm.Tests;

/// <summary>The test of calibration raises false alarms at its level, and sees a posterior that is off.</summary>
public class RankTestTests
{
    private const int Replicates = 500;
    private const int Values = Replicate.RankedDraws + 1;

    private static readonly RankTest Test = new(Replicates, Values);

    [Fact]
    public void RightRanksAreRejectedAsOftenAsTheLevelSays()
    {
        var dice = new Dice(2);
        int rejected = Enumerable.Range(0, 2000).Count(_ => Test.PValue(Ranks(dice, mean: 0, sd: 1)) <= 0.05);
        Assert.InRange(rejected, 70, 130);
    }

    [Theory]
    [InlineData(0.3, 1)]
    [InlineData(0, 0.75)]
    [InlineData(0, 1.35)]
    public void APosteriorThatIsShiftedOrOfTheWrongWidthIsRejected(double mean, double sd) =>
        Assert.InRange(Test.PValue(Ranks(new(3), mean, sd)), 0, 0.001);

    [Fact]
    public void HolmsAdjustmentKeepsTheOrder() =>
        Assert.Equal([0.375, 0.09375, 0.375], RankTest.Adjusted([0.25, 0.03125, 0.1875]));

    /// <summary>Of standard normal truths, among draws from another normal distribution.</summary>
    private static int[] Ranks(Dice dice, double mean, double sd) =>
        [.. dice.Gaussians(Replicates).Select(truth => (int)(Values * Normal.CDF(mean, sd, truth)))];
}
