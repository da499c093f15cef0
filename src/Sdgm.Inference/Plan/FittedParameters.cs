using Sdgm.Inference.Algebra;
using Sdgm.Inference.Laplace;
using Sdgm.Inference.Transports;
using Sdgm.Results.Fits;

namespace Sdgm.Inference.Plan;

/// <summary>Reads off an approximation's numbers, for a result that outlives it.</summary>
internal static class FittedParameters
{
    public static VariationalParameters Of(Approximation fit)
    {
        MapParameters map = fit.Map;
        Target target = fit.Target;
        LatentSpace? latents = (target.Transport as LaplaceTransport)?.Latents.Space;
        Completion? completion = (target.Transport as CompletedTransport)?.Completion;
        return new(
            map.Pattern,
            map.Conditioning,
            latents?.Coordinates ?? [],
            latents?.Count ?? 0,
            target.Origin,
            target.FirstSheared,
            [new("K", target.Shear), .. map.ByName()]
        )
        {
            CompletionEntries = completion?.Factor.Factors.Local.Length ?? 0,
            CompletionDirections = completion?.Rank ?? 0,
        };
    }
}
