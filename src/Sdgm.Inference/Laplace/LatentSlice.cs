namespace Sdgm.Inference.Laplace;

/// <summary>The model as a function of the latents, with all else held where it is in each lane.</summary>
internal sealed class LatentSlice(ILogDensity model, LatentSpace space)
{
    private readonly LaneArray held = new(model.Dimension);

    /// <summary>The point last evaluated, in the model's coordinates.</summary>
    public LaneArray Theta { get; } = new(model.Dimension);

    /// <summary>The gradient there, in all the model's coordinates.</summary>
    public LaneArray Gradient { get; } = new(model.Dimension);

    public long Evaluations { get; private set; }

    /// <summary>Holds a point, and gives the part of it that lies in the latent space.</summary>
    public void Hold(LaneArray point, LaneArray latentPart)
    {
        space.Gather(point, latentPart);
        point.Numbers.CopyTo(held.Numbers);
        space.Scatter(-1, latentPart, held);
    }

    /// <summary>The gradient in the latents is kept if there is a buffer for it.</summary>
    public Lanes Evaluate(LaneArray latents, Wanted wanted, LaneArray? slopes = null)
    {
        Evaluations++;
        held.Numbers.CopyTo(Theta.Numbers);
        space.Scatter(1, latents, Theta);
        Lanes value = model.Evaluate(Theta, Gradient, wanted);
        if (slopes is not null)
            space.Gather(Gradient, slopes);
        return value;
    }
}
