using Sdgm.Inference.Algebra;

namespace Sdgm.Inference.Starts;

/// <summary>
/// A mode that is a narrow peak at zero on the side of a broad one, with no valley to speak of between them.
/// </summary>
/// <param name="Position">Of the coordinate that is narrow.</param>
/// <param name="Sd">Its conditional sd in the peak.</param>
/// <param name="IsFirst">Whether the first of two Gaussians is the peak.</param>
internal sealed record Spike(int Position, double Sd, bool IsFirst)
{
    // The broad mode is at least so many times as wide.
    private const double MinWidthRatio = 8;

    /// <summary>Null unless one of them is such a peak.</summary>
    public static Spike? Between(Gaussian first, Gaussian second)
    {
        double[] ofFirst = first.Precision.ConditionalSds();
        double[] ofSecond = second.Precision.ConditionalSds();
        for (int j = 0; j < ofFirst.Length; j++)
        {
            bool isFirst = ofFirst[j] < ofSecond[j];
            double sd = Math.Min(ofFirst[j], ofSecond[j]);
            bool isAtZero = Math.Abs((isFirst ? first : second).Mean[j]) < sd;
            if (isAtZero && Math.Max(ofFirst[j], ofSecond[j]) > MinWidthRatio * sd)
                return new(j, sd, isFirst);
        }

        return null;
    }
}
