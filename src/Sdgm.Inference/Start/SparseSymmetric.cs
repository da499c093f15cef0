using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>
/// A symmetric matrix with the pattern of L or, once factorised, its factors L D L'. CSparse cannot serve here:
/// it neither hands out its factor nor goes on past a pivot that is not positive.
/// </summary>
internal sealed class SparseSymmetric(
    SparsePattern pattern,
    double[] diagonal,
    double[] localEntries,
    double[] globalEntries
)
{
    // A pivot this much smaller than its diagonal entry is rounding error.
    private const double Singular = 1e-13;

    private double? logDeterminant;

    /// <summary>All zero.</summary>
    public SparseSymmetric(SparsePattern pattern)
        : this(
            pattern,
            new double[pattern.Dimension],
            new double[pattern.Rows.Length],
            new double[pattern.GlobalEntries]
        ) { }

    public SparsePattern Pattern { get; } = pattern;

    public double[] Diagonal { get; } = diagonal;

    public double[] Local { get; } = localEntries;

    public double[] Global { get; } = globalEntries;

    /// <summary>Of a factorised matrix.</summary>
    public double LogDeterminant => logDeterminant ??= Loops.Sum(Diagonal.Length, j => Math.Log(Diagonal[j]));

    public Span<double> GlobalRows(int column) =>
        Global.AsSpan(Pattern.GlobalStart(column), Pattern.GlobalsAfter(column));

    /// <summary>The same L, with the spread of the locals' and the globals' own noise multiplied.</summary>
    public SparseSymmetric Narrowed(double locals, double globals) =>
        new(
            Pattern,
            Loops.Numbers(Diagonal.Length, j =>
                Diagonal[j] / (j < Pattern.Locals ? locals * locals : globals * globals)
            ),
            Local,
            Global
        );

    /// <summary>The factors that lie past these, by a multiple of the way from earlier ones.</summary>
    public SparseSymmetric Beyond(SparseSymmetric earlier, double multiple) =>
        new(
            Pattern,
            Loops.Numbers(Diagonal.Length, j => Diagonal[j] * Math.Pow(Diagonal[j] / earlier.Diagonal[j], multiple)),
            Dense.Beyond(earlier.Local, Local, multiple),
            Dense.Beyond(earlier.Global, Global, multiple)
        );

    /// <summary>
    /// The diagonal must be positive. A coordinate whose pivot is negative is cut off from those before it,
    /// which turns a Newton step into steps of each group given the others.
    /// </summary>
    public SparseSymmetric Factorise()
    {
        var factor = new SparseSymmetric(Pattern, [.. Diagonal], [.. Local], [.. Global]);
        (int n, int[] starts, int[] rows) = (Pattern.Dimension, Pattern.ColumnStarts, Pattern.Rows);
        bool[] isCut = new bool[n];
        for (int j = 0; j < n; j++)
        {
            Span<double> local = factor.Local.AsSpan(starts[j]..starts[j + 1]),
                global = factor.GlobalRows(j);
            if (isCut[j] = !(factor.Diagonal[j] > -1e3 * Singular * Diagonal[j]))
            {
                factor.Diagonal[j] = Diagonal[j];
                Local.AsSpan(starts[j], local.Length).CopyTo(local);
                GlobalRows(j).CopyTo(global);
            }

            double pivot = factor.Diagonal[j] = Math.Max(Math.Abs(factor.Diagonal[j]), Singular * Diagonal[j]);
            for (int a = 0; a < local.Length; a++)
            {
                int row = rows[starts[j] + a];
                double ratio = local[a] / pivot;
                factor.Diagonal[row] -= ratio * local[a];
                Dense.AddMultiple(-ratio, global, factor.GlobalRows(row));
                for (int b = a + 1, entry = starts[row]; b < local.Length && entry < starts[row + 1]; b++)
                {
                    while (entry < starts[row + 1] - 1 && rows[entry] < rows[starts[j] + b])
                        entry++;
                    if (rows[entry] == rows[starts[j] + b])
                        factor.Local[entry] -= ratio * local[b];
                }
            }

            for (int a = 0, row = n - global.Length; a < global.Length; a++, row++)
            {
                factor.Diagonal[row] -= global[a] / pivot * global[a];
                Dense.AddMultiple(-global[a] / pivot, global[(a + 1)..], factor.GlobalRows(row));
            }

            foreach (ref double entry in local)
                entry /= pivot;
            foreach (ref double entry in global)
                entry /= pivot;
        }

        if (isCut.Contains(true))
            factor.ClearRows(isCut);
        return factor;
    }

    /// <summary>Replaces a vector by the factorised matrix's inverse times it.</summary>
    public void Solve(Span<double> vector)
    {
        (int[] starts, int[] rows) = (Pattern.ColumnStarts, Pattern.Rows);
        for (int j = 0; j < vector.Length; j++)
        {
            for (int entry = starts[j]; entry < starts[j + 1]; entry++)
                vector[rows[entry]] -= Local[entry] * vector[j];
            Dense.AddMultiple(-vector[j], GlobalRows(j), vector[^Pattern.GlobalsAfter(j)..]);
        }

        for (int j = vector.Length - 1; j >= 0; j--)
        {
            vector[j] = vector[j] / Diagonal[j] - Dense.Dot(GlobalRows(j), vector[^Pattern.GlobalsAfter(j)..]);
            for (int entry = starts[j]; entry < starts[j + 1]; entry++)
                vector[j] -= Local[entry] * vector[rows[entry]];
        }
    }

    /// <summary>Turns standard normal noise into draws whose precision is the factorised matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Colour(ReadOnlySpan<Lanes> noise, Span<Lanes> draws)
    {
        (int[] cuts, int[] starts, int[] rows) = (Pattern.Cuts, Pattern.ColumnStarts, Pattern.Rows);
        for (int cut = cuts.Length - 1; cut > 0; cut--)
        {
            int from = cuts[cut - 1],
                to = cuts[cut];
            LaneMatrix.Apply(
                Global.AsSpan(Pattern.GlobalStart(from)),
                draws[^Pattern.GlobalsAfter(from)..],
                draws[from..to]
            );
            for (int j = to - 1; j >= from; j--)
            {
                Lanes value = noise[j] * (1 / Math.Sqrt(Diagonal[j])) - draws[j];
                for (int entry = starts[j]; entry < starts[j + 1]; entry++)
                    value = LaneMath.Fma(-Local[entry], draws[rows[entry]], value);
                draws[j] = value;
            }
        }
    }

    /// <summary>The globals' columns of the inverse of L', laid out like <see cref="Global"/>.</summary>
    public double[] ResponseToGlobals()
    {
        var response = new SparseSymmetric(Pattern);
        for (int j = Pattern.Dimension - 1; j >= 0; j--)
        {
            Span<double> own = response.GlobalRows(j),
                weights = GlobalRows(j);
            for (int a = 0, row = Pattern.Dimension - own.Length; a < own.Length; a++, row++)
            {
                own[a] -= weights[a];
                Dense.AddMultiple(-weights[a], response.GlobalRows(row), own[(a + 1)..]);
            }

            for (int entry = Pattern.ColumnStarts[j]; entry < Pattern.ColumnStarts[j + 1]; entry++)
                Dense.AddMultiple(-Local[entry], response.GlobalRows(Pattern.Rows[entry]), own);
        }

        return response.Global;
    }

    /// <summary>One over the root of each diagonal entry of the factors' product.</summary>
    public double[] ConditionalSpreads()
    {
        double[] spreads = Diagonal.AsSpan().ToArray();
        for (int j = 0; j < spreads.Length; j++)
        {
            for (int entry = Pattern.ColumnStarts[j]; entry < Pattern.ColumnStarts[j + 1]; entry++)
                spreads[Pattern.Rows[entry]] += Local[entry] * Local[entry] * Diagonal[j];
            Span<double> weights = GlobalRows(j);
            for (int g = 1; g <= weights.Length; g++)
                spreads[^g] += weights[^g] * weights[^g] * Diagonal[j];
            spreads[j] = 1 / Math.Sqrt(spreads[j]);
        }

        return spreads;
    }

    private void ClearRows(bool[] isCut)
    {
        for (int entry = 0; entry < Local.Length; entry++)
        {
            if (isCut[Pattern.Rows[entry]])
                Local[entry] = 0;
        }

        for (int row = Pattern.Locals; row < Pattern.Dimension; row++)
        {
            for (int j = 0; isCut[row] && j < row; j++)
                GlobalRows(j)[^(Pattern.Dimension - row)] = 0;
        }
    }
}
