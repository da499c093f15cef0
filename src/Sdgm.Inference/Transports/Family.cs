namespace Sdgm.Inference.Transports;

internal enum Noise
{
    Normal,

    /// <summary>Skew normal, as it comes: the paper's direct parametrisation.</summary>
    DirectSkewNormal,

    /// <summary>Skew normal with mean zero and variance one.</summary>
    CentredSkewNormal,
}

/// <summary>Which parts of the one map are free. docs/method.md gives the map.</summary>
internal sealed record Family(string Name, Noise Noise, bool HasSinhArcsinh = false, bool HasConditionalScale = false)
{
    public static readonly Family Gaussian = new("gva", Noise.Normal);

    public static readonly Family Default = new(
        "sdgm-sas-cs",
        Noise.CentredSkewNormal,
        HasSinhArcsinh: true,
        HasConditionalScale: true
    );

    /// <summary>The sampler mixes best in nearly normal coordinates, so all skew is left to the sinh-arcsinh.</summary>
    public static readonly Family ForSampling = new(
        "gva-sas-cs",
        Noise.Normal,
        HasSinhArcsinh: true,
        HasConditionalScale: true
    );

    public static IReadOnlyList<Family> All { get; } =
    [
        Gaussian,
        new("sdgm", Noise.DirectSkewNormal),
        new("sdgm-c", Noise.CentredSkewNormal),
        new("gva-sas", Noise.Normal, HasSinhArcsinh: true),
        new("sdgm-sas", Noise.CentredSkewNormal, HasSinhArcsinh: true),
        Default,
    ];

    public bool IsSkewed => Noise != Noise.Normal;

    /// <summary>A shear leaves a linear family as it is, but would change the paper's copula families.</summary>
    public bool IsSheared => HasConditionalScale || !HasSinhArcsinh;
}
