using Sdgm.Runtime.Tracing;

namespace Sdgm.Runtime.Models;

// What a trace learns of the density's terms.
internal abstract partial class CompiledModel
{
    /// <summary>The lines that add nothing of the likelihood. Any other line is taken to observe data.</summary>
    public int[] PriorLines { get; set; } = [];

    /// <summary>In a trace, a term is noted instead of checked.</summary>
    protected void CheckTerm(int line, Traced term)
    {
        tracer!.Terms ??= new(PriorLines);
        tracer.Terms.Add(term.Set, line);
    }
}
