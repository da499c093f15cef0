using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Differentiation;

/// <summary>The reverse sweep of one body, as it is being written.</summary>
/// <param name="deferredAt">For a deferred body, the position of the outermost deferred construct around it.</param>
internal sealed class Sweep(int? deferredAt)
{
    public int? DeferredAt { get; } = deferredAt;

    public bool IsFused => DeferredAt is null;

    public IrBuilder Backward { get; } = new();

    /// <summary>Declares the adjoints that inner bodies add to.</summary>
    public Code AdjointCells { get; } = [];

    /// <summary>Saves values at the end of the forward body, in the reverse of this order.</summary>
    public Code Pushes { get; } = [];

    /// <summary>Pops values, or works them out again, at the start of the reverse body.</summary>
    public Code Restores { get; } = [];

    /// <summary>For each value of the body, its adjoint so far.</summary>
    public Dictionary<Temp, Atom> Seeds { get; } = [];

    /// <summary>For each value of the body, what stands for it in the reverse sweep.</summary>
    public Dictionary<Temp, Atom> Primals { get; } = [];
}
