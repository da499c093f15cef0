namespace Sdgm.Results.Statistics;

/// <summary>What chance alone does to the largest of many normal errors.</summary>
internal static class Chance
{
    /// <summary>About how many standard errors the largest of so many reaches.</summary>
    public static double LargestOf(int count) => Math.Sqrt(2 * Math.Log(count));

    /// <summary>How far that lies past the two standard errors that any one estimate may be off by.</summary>
    public static double BeyondTwoErrors(int count) => Math.Max(0, LargestOf(count) - 2);
}
