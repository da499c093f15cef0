namespace Sdgm.Runtime.Numerics;

/// <summary>Each has its own stream of a seed. The order is part of what a seed means.</summary>
internal enum RandomPurpose
{
    TransformedData,
    GeneratedQuantities,
    Structure,
    Start,
    Optimiser,
    Assessment,
    Draws,
    Sampler,
    Snapshot,
    CheckedQuantities,
    QuantitiesAtMean,
    Completion,
    Directions,
    ModeSearch,
}
