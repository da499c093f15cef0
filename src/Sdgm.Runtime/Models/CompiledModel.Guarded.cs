using System.Runtime.CompilerServices;

namespace Sdgm.Runtime;

// Zero times infinity makes a gradient NaN where the true one is finite, as in pow(0, h). Guarding every product is
// dear, so a batch is evaluated with guards only after it has failed without them.
internal abstract unsafe partial class CompiledModel
{
    private LaneArray? guardedGradient;

    protected abstract void ValueAndGuardedGradient(Lanes* theta, Lanes* thetaAdjoint);

    /// <summary>A sum is finite only if all its terms are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Mask FiniteLanes(LaneArray gradient)
    {
        Lanes sum = 0;
        foreach (ref readonly Lanes slope in gradient.Span)
            sum += slope;
        return LaneMath.IsFinite(sum);
    }

    /// <summary>Replaces the gradient in the lanes where it failed, if they have a density.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void MendGradient(LaneArray point, LaneArray gradient, in Mask failed)
    {
        guardedGradient ??= new LaneArray(Dimension);
        guardedGradient.Span.Clear();
        StartEvaluation(constant);

        // The program has printed once already.
        Action<string>? printer = Printer;
        Printer = null;
        try
        {
            ValueAndGuardedGradient((Lanes*)point.Pointer, (Lanes*)guardedGradient.Pointer);
        }
        finally
        {
            Printer = printer;
        }

        adjointsAreStale = false;
        Mask mended = failed & LaneMath.IsFinite(LogDensity);
        for (int i = 0; i < Dimension; i++)
            gradient[i] = LaneMath.Select(mended, guardedGradient[i], gradient[i]);
    }
}
