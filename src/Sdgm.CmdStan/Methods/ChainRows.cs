namespace Sdgm.CmdStan.Methods;

/// <summary>Which rows a chain's file has, and the comments that stand among them.</summary>
/// <param name="WarmUp">The iterations of warm-up that are saved, before thinning.</param>
/// <param name="Samples">The iterations after them, before thinning.</param>
/// <param name="Thin">One iteration in so many is written, from the first of each kind.</param>
internal sealed record ChainRows(int WarmUp, int Samples, int Thin)
{
    public const string StepSizeLabel = "# Step size = ";

    public long Iterations => (long)WarmUp + Samples;

    public int WarmUpRows => Thinned(WarmUp);

    public int SampleRows => Thinned(Samples);

    public bool IsWritten(int iteration) =>
        iteration < Iterations && (iteration < WarmUp ? iteration : iteration - WarmUp) % Thin == 0;

    /// <summary>
    /// Puts the comments on adaptation after the warm-up. Clients need a metric for the unconstrained parameters, and
    /// the sampler, which moves in other coordinates, has none. Ones stand for it, as cmdstanr cannot pass NaN on.
    /// </summary>
    public IEnumerable<string> WithAdaptation(IEnumerable<string> rows, string stepSize, int dimension)
    {
        using IEnumerator<string> row = rows.GetEnumerator();
        for (int written = 0; written < WarmUpRows && row.MoveNext(); written++)
            yield return row.Current;

        yield return "# Adaptation terminated";
        yield return StepSizeLabel + stepSize;
        yield return "# Diagonal elements of inverse mass matrix:";
        yield return $"# {string.Join(", ", Enumerable.Repeat(1, dimension))}";
        while (row.MoveNext())
            yield return row.Current;
    }

    private int Thinned(int iterations) => (int)(((long)iterations + Thin - 1) / Thin);
}
