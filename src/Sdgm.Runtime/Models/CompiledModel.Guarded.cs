using System.Runtime.CompilerServices;
using Sdgm.Runtime.Numerics;

namespace Sdgm.Runtime.Models;

// Zero times infinity makes a gradient NaN where the true one is finite, as in pow(0, h). Guarding every product is
// costly, so a batch is evaluated with guards only after it has failed without them.
internal abstract unsafe partial class CompiledModel
{
    private LaneArray? guardedGradient;

    /// <summary>The density and its gradient with guards, and from the program's own loops, with no kernel.</summary>
    public Lanes EvaluatePlainly(LaneArray point, LaneArray gradient)
    {
        gradient.Span.Clear();
        StartEvaluation(constant);
        ValueAndGuardedGradient((Lanes*)point.Pointer, (Lanes*)gradient.Pointer);
        adjointsAreStale = false;
        GC.KeepAlive(point);
        GC.KeepAlive(gradient);
        return LogDensity;
    }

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

        // The program has printed once already.
        Action<string>? printer = Printer;
        Printer = null;
        try
        {
            EvaluatePlainly(point, guardedGradient);
        }
        finally
        {
            Printer = printer;
        }

        Mask mended = failed & LaneMath.IsFinite(LogDensity);
        for (int i = 0; i < Dimension; i++)
            gradient[i] = LaneMath.Select(mended, guardedGradient[i], gradient[i]);
    }
}
