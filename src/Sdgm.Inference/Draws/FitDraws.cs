using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>A stream of draws from an approximation, eight at a time, with the two log densities at them.</summary>
internal sealed class FitDraws(Approximation fit, RandomSource random)
{
    // Past this, under a thousandth of the fit has a density.
    private const int MostAttempts = 2000;

    public Lanes LogModel { get; private set; }

    public Lanes LogFit { get; private set; }

    public bool HasDensity => LaneMath.IsFinite(LogModel).All;

    /// <summary>The draws in the model's own coordinates.</summary>
    public LaneArray Theta => fit.Target.Theta;

    /// <summary>A stream for each worker, each with its own part of the random numbers.</summary>
    public static Workers<FitDraws> Of(Workers<Approximation> approximations, long seed, RandomPurpose purpose) =>
        approximations.With((fit, number) => new FitDraws(fit, new(seed, purpose, number)));

    public void Next()
    {
        fit.Draw(random);
        LogModel = fit.Target.Evaluate(fit.Sweep.Point.Span, Wanted.Value);
        LogFit = fit.Sweep.LogDensity();
    }

    /// <summary>Draws again in each lane where the model has no density.</summary>
    public void NextWithDensity()
    {
        Next();
        for (int attempts = 1; !HasDensity; attempts++)
        {
            if (attempts == MostAttempts)
                throw new InferenceException(
                    "almost none of the fit lies where the model has a density; check the parameters' bounds"
                );
            RedrawUnusable();
        }
    }

    private void RedrawUnusable()
    {
        Mask isKept = LaneMath.IsFinite(LogModel);
        Lanes[] oldTheta = Theta.Span.ToArray();
        Lanes oldLogModel = LogModel;
        Lanes oldLogFit = LogFit;
        Next();

        for (int i = 0; i < oldTheta.Length; i++)
            Theta[i] = LaneMath.Select(isKept, oldTheta[i], Theta[i]);
        LogModel = LaneMath.Select(isKept, oldLogModel, LogModel);
        LogFit = LaneMath.Select(isKept, oldLogFit, LogFit);
    }
}
