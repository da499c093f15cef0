using System.Runtime.CompilerServices;
using static Sdgm.Runtime.Numerics.LaneMath;

namespace Sdgm.Inference.Laplace;

/// <summary>The sparse factor C of Q = C C', for a different Q in each lane, and its reverse sweep.</summary>
internal sealed class LaneCholesky(LatentPattern pattern)
{
    // A pivot this much smaller than its diagonal entry is rounding error.
    private const double Singular = 1e-12;

    private readonly LaneArray column = new(pattern.Count);
    private readonly LaneArray inverseDiagonal = new(pattern.Count);

    // Where the density is not concave, a pivot is replaced by its size.
    private readonly LaneArray signs = new(pattern.Count);

    /// <summary>Those of Q until it is factorised, and then those of C.</summary>
    public LaneArray Entries { get; } = new(pattern.Rows.Length);

    public Lanes LogDeterminant => -LaneAlgebra.SumOfLogs(inverseDiagonal.Span);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factorise()
    {
        Span<Lanes> entries = Entries.Span;
        Span<Lanes> work = column.Span;
        int[] starts = pattern.Starts;
        int[] rows = pattern.Rows;
        for (int j = 0; j < work.Length; j++)
        {
            for (int entry = starts[j]; entry < starts[j + 1]; entry++)
                work[rows[entry]] = entries[entry];
            foreach (int inRow in pattern.EntriesOfRow[j])
            {
                Lanes factor = -entries[inRow];
                int end = starts[pattern.Columns[inRow] + 1];
                for (int entry = inRow; entry < end; entry++)
                    work[rows[entry]] = Fma(factor, entries[entry], work[rows[entry]]);
            }

            Lanes root = Sqrt(Fmax(Abs(work[j]), Singular * Abs(entries[starts[j]])));
            Lanes inverse = 1 / root;
            signs[j] = WithSign(1, work[j]);
            inverseDiagonal[j] = inverse;
            entries[starts[j]] = root;
            for (int entry = starts[j] + 1; entry < starts[j + 1]; entry++)
                entries[entry] = work[rows[entry]] * inverse;
        }
    }

    /// <summary>Multiplies by the inverse of C.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveLower(LaneArray vector)
    {
        ReadOnlySpan<Lanes> entries = Entries.Span;
        Span<Lanes> values = vector.Span;
        int[] starts = pattern.Starts;
        int[] rows = pattern.Rows;
        for (int j = 0; j < values.Length; j++)
        {
            values[j] *= inverseDiagonal[j];
            Lanes factor = -values[j];
            for (int entry = starts[j] + 1; entry < starts[j + 1]; entry++)
                values[rows[entry]] = Fma(factor, entries[entry], values[rows[entry]]);
        }
    }

    /// <summary>Multiplies by the inverse of C'.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveUpper(LaneArray vector)
    {
        ReadOnlySpan<Lanes> entries = Entries.Span;
        Span<Lanes> values = vector.Span;
        int[] starts = pattern.Starts;
        int[] rows = pattern.Rows;
        for (int j = values.Length - 1; j >= 0; j--)
        {
            Lanes later = 0;
            for (int entry = starts[j] + 1; entry < starts[j + 1]; entry++)
                later = Fma(entries[entry], values[rows[entry]], later);
            values[j] = (values[j] - later) * inverseDiagonal[j];
        }
    }

    /// <summary>The gradient in Q's entries of f(y) - log det C, where C' y is some fixed noise.</summary>
    /// <param name="solution">y.</param>
    /// <param name="ofNoise">The gradient of f in that noise.</param>
    /// <param name="ofEntries">Takes the result.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reverse(LaneArray solution, LaneArray ofNoise, LaneArray ofEntries)
    {
        ReadOnlySpan<Lanes> entries = Entries.Span;
        Span<Lanes> adjoints = ofEntries.Span;
        Span<Lanes> work = column.Span;
        int[] starts = pattern.Starts;
        int[] rows = pattern.Rows;
        for (int entry = 0; entry < adjoints.Length; entry++)
            adjoints[entry] = -solution[rows[entry]] * ofNoise[pattern.Columns[entry]];

        for (int j = work.Length - 1; j >= 0; j--)
        {
            Lanes inverse = inverseDiagonal[j];
            Lanes ofRoot = adjoints[starts[j]] - inverse;
            for (int entry = starts[j] + 1; entry < starts[j + 1]; entry++)
            {
                adjoints[entry] *= inverse;
                work[rows[entry]] = adjoints[entry];
                ofRoot = Fma(-adjoints[entry], entries[entry], ofRoot);
            }

            work[j] = 0.5 * signs[j] * ofRoot * inverse;
            adjoints[starts[j]] = work[j];
            foreach (int inRow in pattern.EntriesOfRow[j])
            {
                Lanes factor = -entries[inRow];
                Lanes ofFactor = 0;
                int end = starts[pattern.Columns[inRow] + 1];
                for (int entry = inRow; entry < end; entry++)
                {
                    adjoints[entry] = Fma(factor, work[rows[entry]], adjoints[entry]);
                    ofFactor = Fma(entries[entry], work[rows[entry]], ofFactor);
                }

                adjoints[inRow] -= ofFactor;
            }
        }
    }
}
