using Sdgm.Inference.Transports;
using Sdgm.Runtime;
using static Sdgm.Runtime.Numerics.LaneMath;

namespace Sdgm.Inference.Laplace;

/// <summary>
/// Which directions are latent, and the fixed numbers that make the change of coordinates a function.
/// </summary>
/// <param name="Space">The directions.</param>
/// <param name="Pattern">Their Hessian.</param>
/// <param name="Start">Where each search for their mode starts.</param>
/// <param name="Sds">Their usual conditional sds.</param>
internal sealed record Latents(LatentSpace Space, LatentPattern Pattern, double[] Start, double[] Sds)
{
    public Differencing Differencing { get; init; } = Differencing.Narrow;

    public double[] Steps() => Loops.Numbers(Sds.Length, i => Differencing.Step * Sds[i]);
}

/// <summary>
/// The posterior with its latents standardised by their own Laplace approximation, given all else: u = m + C'^-1 x,
/// where m is their conditional mode and C C' the curvature there (Tan, 2021). It is an exact change of coordinates,
/// and the same for a centred and a non-centred program. Where the latents are conditionally normal, x is standard
/// normal.
/// </summary>
internal sealed class LaplaceTransport : ITransport
{
    private readonly ILogDensity model;
    private readonly LatentSlice slice;
    private readonly Curvature curvature;
    private readonly LaneCholesky factor;
    private readonly LatentMode mode;

    // u - m, and u.
    private readonly LaneArray offset;
    private readonly LaneArray placed;
    private readonly LaneArray ofNoise;
    private readonly LaneArray ofMode;
    private readonly LaneArray ofEntries;

    public LaplaceTransport(ILogDensity model, Latents latents)
    {
        this.model = model;
        Latents = latents;
        slice = new(model, latents.Space);
        curvature = new(slice, latents);
        factor = new(latents.Pattern);
        mode = new(slice, curvature, factor, latents.Start);

        int count = latents.Space.Count;
        offset = new(count);
        placed = new(count);
        ofNoise = new(count);
        ofMode = new(count);
        ofEntries = new(latents.Pattern.Rows.Length);
        Theta = new(model.Dimension);
    }

    public Latents Latents { get; }

    public int Dimension => model.Dimension;

    public Rejection? LastRejection => model.LastRejection;

    /// <summary>The point last evaluated, in the model's own coordinates.</summary>
    public LaneArray Theta { get; }

    /// <summary>Whether one Newton step reached the mode there, as it does for conditionally normal latents.</summary>
    public bool TookOneStep { get; private set; }

    /// <summary>What the change of coordinates added to the log density there.</summary>
    public Lanes LogJacobian => -factor.LogDeterminant;

    /// <summary>How many times the model has been evaluated.</summary>
    public long Evaluations => slice.Evaluations;

    public Lanes Evaluate(LaneArray point, LaneArray gradient, Wanted wanted)
    {
        slice.Hold(point, offset);
        TookOneStep = mode.Find() == 1;
        factor.SolveUpper(offset);
        mode.Mode.Numbers.CopyTo(placed.Numbers);
        LaneAlgebra.AddMultiple(1, offset, placed);

        Lanes value = slice.Evaluate(placed, wanted, ofNoise);
        slice.Theta.Numbers.CopyTo(Theta.Numbers);
        if (wanted != Wanted.Value)
            Reverse(gradient);

        Lanes logJacobian = LogJacobian;
        Lanes total = wanted == Wanted.Gradient ? value : value + logJacobian;
        return Select(IsFinite(value + logJacobian), total, double.NegativeInfinity);
    }

    public ITransport On(ILogDensity other) =>
        new LaplaceTransport(other, Latents with { Space = Latents.Space.ForAnotherThread() });

    private void Reverse(LaneArray gradient)
    {
        slice.Gradient.Numbers.CopyTo(gradient.Numbers);
        factor.SolveLower(ofNoise);
        factor.Reverse(offset, ofNoise, ofEntries);
        curvature.Reverse(ofEntries, gradient);
        AddResponseOfMode(gradient);

        // In the latent directions, the gradient is that in x.
        Latents.Space.Gather(gradient, ofMode);
        Latents.Space.Scatter(-1, ofMode, gradient);
        Latents.Space.Scatter(1, ofNoise, gradient);
    }

    /// <summary>By the implicit function theorem, from a gradient on each side of the mode.</summary>
    private void AddResponseOfMode(LaneArray gradient)
    {
        Latents.Space.Gather(gradient, ofMode);
        factor.SolveLower(ofMode);
        factor.SolveUpper(ofMode);

        // The move is one step of the latent that responds most, unless even that hardly does.
        const double MinResponse = 1e-4;
        Lanes largest = MinResponse;
        for (int i = 0; i < ofMode.Length; i++)
            largest = Fmax(largest, Abs(ofMode[i]) * (1 / Latents.Sds[i]));
        Lanes length = Latents.Differencing.Step / largest;
        LaneAlgebra.AddMultiple(0.5 / length, GradientBesideMode(length), gradient);
        LaneAlgebra.AddMultiple(-0.5 / length, GradientBesideMode(-length), gradient);
    }

    private LaneArray GradientBesideMode(in Lanes length)
    {
        mode.Mode.Numbers.CopyTo(placed.Numbers);
        LaneAlgebra.AddMultiple(length, ofMode, placed);
        slice.Evaluate(placed, Wanted.Gradient);
        return slice.Gradient;
    }
}
