using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>A stream of draws from an approximation, eight at a time, with the log densities of the model and of the fit at them.</summary>
internal sealed class FitDraws(Approximation q, RandomSource random)
{
    private const int MostBatchesForOne = 2000;

    public Lanes LogModel { get; private set; }

    public Lanes LogFit { get; private set; }

    public bool HasDensity => LaneMath.IsFinite(LogModel).All;

    /// <summary>The draws in the model's own coordinates.</summary>
    public LaneArray Theta => q.Target.Theta;

    /// <summary>A stream for each member of a crew, each with its own part of the random numbers.</summary>
    public static Crew<FitDraws> Of(Crew<Approximation> crew, long seed, RandomPurpose purpose) =>
        crew.With((q, number) => new FitDraws(q, new(seed, purpose, number)));

    public void Next()
    {
        q.Draw(random);
        (LogModel, LogFit) = (q.Target.Evaluate(q.Sweep.Point.Span, Wanted.Value), q.Sweep.LogDensity());
    }

    /// <summary>Draws again in each lane where the model has no density.</summary>
    public void NextWithDensity()
    {
        Next();
        for (int attempt = 1; LaneMath.IsFinite(LogModel) is { All: false } sound; attempt++)
        {
            if (attempt == MostBatchesForOne)
                throw new InferenceException(
                    "almost none of the fit lies where the model has a density; check the parameters' bounds"
                );
            (Lanes[] kept, Lanes logModel, Lanes logFit) = (Theta.Span.ToArray(), LogModel, LogFit);
            Next();
            for (int i = 0; i < kept.Length; i++)
                Theta[i] = LaneMath.Select(sound, kept[i], Theta[i]);
            (LogModel, LogFit) = (LaneMath.Select(sound, logModel, LogModel), LaneMath.Select(sound, logFit, LogFit));
        }
    }
}
