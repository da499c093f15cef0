namespace Sdgm.Inference.Plan;

/// <summary>The parts of the engine that it can do without. The benchmark can switch each off.</summary>
[Flags]
internal enum Mechanisms
{
    None = 0,

    /// <summary>L-BFGS takes a start near the posterior before any costly Hessian.</summary>
    Approach = 1 << 0,

    /// <summary>More rounds of starts where they end in several modes.</summary>
    FurtherStarts = 1 << 1,

    /// <summary>Starts around the best mode of a small model.</summary>
    Hops = 1 << 2,

    /// <summary>Conjugate gradients stand in for Hessian entries that are too many to measure.</summary>
    LocalSolver = 1 << 3,

    /// <summary>Exact chains may overrule a suspected second mode.</summary>
    ValleyCrossing = 1 << 4,

    /// <summary>A small model is optimised, checked and warmed up for longer than it must be.</summary>
    Padding = 1 << 5,

    /// <summary>Shorter windows and gentler steps for a very large map.</summary>
    LargeMapSteps = 1 << 6,

    /// <summary>Two batches to each step of a large fit.</summary>
    SecondWorker = 1 << 7,

    /// <summary>An evaluation of many rows is cut into ranges, for idle threads.</summary>
    RowRanges = 1 << 8,

    /// <summary>A large fit's globals are moved to where exact chains find them.</summary>
    Recentring = 1 << 9,

    /// <summary>A second fit with the latents standardised.</summary>
    LaplaceMap = 1 << 10,

    /// <summary>The sampler may fall back on the model's own coordinates.</summary>
    SamplingWithNoMap = 1 << 11,

    /// <summary>A run whose fit is not good goes on to exact draws.</summary>
    Refinement = 1 << 12,

    /// <summary>A fixed linear map supplies the links that L lacks.</summary>
    Completion = 1 << 13,

    /// <summary>The verdict covers the flattest and stiffest directions of a map's noise.</summary>
    ExtremeDirections = 1 << 14,

    /// <summary>Chains with no map test whether a sample has been to the tails.</summary>
    Scouts = 1 << 15,

    /// <summary>Changes of sign and of labels are tried for other modes.</summary>
    Symmetries = 1 << 16,

    /// <summary>Many quick climbs from scattered points look for other modes.</summary>
    ScatteredClimbs = 1 << 17,
}
