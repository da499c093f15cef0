using Sdgm.Cli.Shell;

namespace Sdgm.Tests;

public class TimeLeftTests
{
    [Fact]
    public void EachStageIsTimedByItsOwnPace()
    {
        var timeLeft = new TimeLeft();
        string At(double seconds, string stage, double fraction) =>
            timeLeft.Describe(new(stage, fraction), TimeSpan.FromSeconds(seconds));

        Assert.Equal("fitting", At(10, "fitting", 0));
        Assert.Equal("fitting", At(11, "fitting", 0.125));
        Assert.Equal("fitting, about 12 s left", At(14, "fitting", 0.25));
        Assert.Equal("fitting", At(15, "fitting", 0.125));
        Assert.Equal("fitting, about 6 min left", At(75, "fitting", 0.25));
        Assert.Equal("checking", At(80, "checking", 0.5));
        Assert.Equal("checking", At(90, "checking", 0.5));
    }
}
