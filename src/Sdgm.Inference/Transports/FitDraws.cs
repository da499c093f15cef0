using Sdgm.Results;
using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Transports;

/// <summary>A stream of draws from an approximation, eight at a time, with the two log densities at them.</summary>
internal sealed class FitDraws(Approximation fit, RandomSource random)
{
    // Past this, under a thousandth of the fit has a density.
    private const int MaxAttempts = 2000;

    public Lanes LogModel { get; private set; }

    public Lanes LogFit { get; private set; }

    /// <summary>The draws that have a density, and have not exploded.</summary>
    public Mask Usable => LaneMath.IsFinite(LogModel) & !(LogModel - LogFit < fit.MinLogWeight);

    /// <summary>The draws in the model's own coordinates.</summary>
    public LaneArray Theta => fit.Target.Draw;

    /// <summary>A stream for each worker, each with its own part of the random numbers.</summary>
    public static Workers<FitDraws> Of(Workers<Approximation> approximations, long seed, RandomPurpose purpose) =>
        approximations.With((fit, number) => new FitDraws(fit, new(seed, purpose, number)));

    public void Next()
    {
        fit.Draw(random);
        Lanes logTarget = fit.Target.Evaluate(fit.Sweep.Point.Span, Wanted.Value);
        Lanes logJacobian = fit.Target.LogJacobian;
        LogModel = logTarget - logJacobian;
        LogFit = fit.Sweep.LogDensity() - logJacobian;
    }

    /// <summary>Draws again in each lane that is not usable.</summary>
    public void NextUsable()
    {
        Next();
        for (int attempts = 1; !Usable.All; attempts++)
        {
            if (attempts == MaxAttempts)
                throw new InferenceException(
                    "almost none of the fit lies where the model has a density; check the parameters' bounds"
                );
            RedrawUnusable();
        }
    }

    private void RedrawUnusable()
    {
        Mask isKept = Usable;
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
