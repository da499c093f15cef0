using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Algebra;

/// <summary>A symmetric matrix with the pattern of L or, once factorised, its factors. This file uses those.</summary>
internal sealed partial class SparseSymmetric(
    SparsePattern pattern,
    double[] diagonal,
    double[] localEntries,
    double[] globalEntries
)
{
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

    public double LogDeterminant => logDeterminant ??= Loops.Sum(Diagonal.Length, j => Math.Log(Diagonal[j]));

    public Span<double> GlobalRows(int column) =>
        Global.AsSpan(Pattern.GlobalStart(column), Pattern.GlobalsAfter(column));

    /// <summary>The same L, with the sd of the locals' and the globals' own noise multiplied.</summary>
    public SparseSymmetric Narrowed(double locals, double globals)
    {
        double Pivot(int j) => Diagonal[j] / (j < Pattern.Locals ? locals * locals : globals * globals);
        return new(Pattern, Loops.Numbers(Diagonal.Length, Pivot), Local, Global);
    }

    /// <summary>The factors that lie past these, by a multiple of the way from earlier ones.</summary>
    public SparseSymmetric Beyond(SparseSymmetric earlier, double multiple)
    {
        double Pivot(int j) => Diagonal[j] * Math.Pow(Diagonal[j] / earlier.Diagonal[j], multiple);
        return new(
            Pattern,
            Loops.Numbers(Diagonal.Length, Pivot),
            Dense.Beyond(earlier.Local, Local, multiple),
            Dense.Beyond(earlier.Global, Global, multiple)
        );
    }

    /// <summary>Replaces a vector by the matrix's inverse times it.</summary>
    public void Solve(Span<double> vector)
    {
        int[] starts = Pattern.ColumnStarts;
        int[] rows = Pattern.Rows;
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

    /// <summary>Of one position, in the normal distribution that the matrix is the precision of.</summary>
    public double MarginalSd(int position)
    {
        double[] column = new double[Diagonal.Length];
        column[position] = 1;
        Solve(column);
        return Math.Sqrt(column[position]);
    }

    /// <summary>Turns standard normal noise into draws whose precision is the matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Correlate(ReadOnlySpan<Lanes> noise, Span<Lanes> draws)
    {
        int[] cuts = Pattern.Cuts;
        int[] starts = Pattern.ColumnStarts;
        int[] rows = Pattern.Rows;
        for (int cut = cuts.Length - 1; cut > 0; cut--)
        {
            int from = cuts[cut - 1];
            int to = cuts[cut];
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

    /// <summary>The squared distance of points from zero, in the sds that the matrix is the precision of.</summary>
    public Lanes QuadraticForm(ReadOnlySpan<Lanes> points)
    {
        Lanes total = 0;
        for (int j = 0; j < points.Length; j++)
        {
            Lanes residual = points[j];
            for (int entry = Pattern.ColumnStarts[j]; entry < Pattern.ColumnStarts[j + 1]; entry++)
                residual += Local[entry] * points[Pattern.Rows[entry]];

            ReadOnlySpan<double> weights = GlobalRows(j);
            for (int global = 1; global <= weights.Length; global++)
                residual += weights[^global] * points[^global];
            total += Diagonal[j] * residual * residual;
        }

        return total;
    }

    /// <summary>The globals' columns of the inverse of L', laid out like <see cref="Global"/>.</summary>
    public double[] ResponseToGlobals()
    {
        var response = new SparseSymmetric(Pattern);
        for (int j = Pattern.Dimension - 1; j >= 0; j--)
        {
            Span<double> own = response.GlobalRows(j);
            ReadOnlySpan<double> weights = GlobalRows(j);
            int firstGlobal = Pattern.Dimension - own.Length;
            for (int i = 0; i < own.Length; i++)
            {
                own[i] -= weights[i];
                Dense.AddMultiple(-weights[i], response.GlobalRows(firstGlobal + i), own[(i + 1)..]);
            }

            for (int entry = Pattern.ColumnStarts[j]; entry < Pattern.ColumnStarts[j + 1]; entry++)
                Dense.AddMultiple(-Local[entry], response.GlobalRows(Pattern.Rows[entry]), own);
        }

        return response.Global;
    }

    /// <summary>One over the root of each diagonal entry of the factors' product.</summary>
    public double[] ConditionalSds()
    {
        double[] precisions = Diagonal.AsSpan().ToArray();
        for (int j = 0; j < precisions.Length; j++)
        {
            for (int entry = Pattern.ColumnStarts[j]; entry < Pattern.ColumnStarts[j + 1]; entry++)
                precisions[Pattern.Rows[entry]] += Local[entry] * Local[entry] * Diagonal[j];

            ReadOnlySpan<double> weights = GlobalRows(j);
            for (int global = 1; global <= weights.Length; global++)
                precisions[^global] += weights[^global] * weights[^global] * Diagonal[j];
        }

        return Loops.Numbers(precisions.Length, j => 1 / Math.Sqrt(precisions[j]));
    }
}
