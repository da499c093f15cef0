using System.Numerics;
using System.Runtime.CompilerServices;
using Sdgm.Runtime.Numerics;

namespace Sdgm.Runtime.Kernels;

/// <summary>
/// Dense algebra on a model's matrices, with its adjoints. A kernel that is told to keep its slabs leaves them on a
/// stack, from which its reverse takes them, so the model's buffers are free to change in between.
/// </summary>
internal sealed unsafe class DenseKernels
{
    private readonly List<LaneArray> stack = [];
    private int depth;

    public void Rewind() => depth = 0;

    /// <summary>Turns the lower triangle into its Cholesky factor.</summary>
    public void Factorise(ModelMatrix matrix, bool keeps)
    {
        for (int part = 0; part < ModelMatrix.Parts; part++)
        {
            Slab factor = matrix.Lower.CopyTo(Push(matrix), part, padding: 1);
            Triangles.Factorise(factor, matrix.PaddedRows);
            matrix.Lower.SetTo(1, factor, part);
            depth -= keeps ? 0 : 1;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReverseFactorise(ModelMatrix adjoint)
    {
        for (int part = ModelMatrix.Parts - 1; part >= 0; part--)
        {
            Slab symmetric = adjoint.Lower.CopyTo(Scratch(adjoint), part);
            Triangles.ReverseFactorise(Pop(adjoint), symmetric, adjoint.PaddedRows);
            for (int i = 0; i < adjoint.PaddedRows; i++)
                symmetric[i, i] *= 0.5;
            adjoint.Lower.SetTo(1, symmetric, part);
        }
    }

    /// <summary>Divides the columns, in place, by the lower triangle.</summary>
    public void Solve(ModelMatrix columns, ModelMatrix lower, bool keeps)
    {
        for (int part = 0; part < ModelMatrix.Parts; part++)
        {
            Slab triangle = lower.Lower.CopyTo(Push(lower), part, padding: 1);
            Slab solution = columns.CopyTo(Push(columns), part);
            Triangles.Solve(triangle, solution, columns.PaddedRows, columns.PaddedColumns);
            columns.SetTo(1, solution, part);
            depth -= keeps ? 0 : 2;
        }
    }

    public void ReverseSolve(ModelMatrix ofColumns, ModelMatrix ofLower)
    {
        int size = ofColumns.PaddedRows;
        int count = ofColumns.PaddedColumns;
        for (int part = ModelMatrix.Parts - 1; part >= 0; part--)
        {
            Slab adjoint = ofColumns.CopyTo(Scratch(ofColumns), part);
            Slab total = ofLower.Lower.CopyTo(Scratch(ofLower, number: 1), part);
            Slab solution = Pop(ofColumns);
            Triangles.SolveTransposed(Pop(ofLower), adjoint, size, count);
            ofColumns.SetTo(1, adjoint, part);
            for (int row = 0; row < size; row += Slab.Tile)
            {
                total
                    .From(row, 0)
                    .SubtractProduct(adjoint.From(row, 0), solution.Transposed, Slab.Tile, count, row + Slab.Tile);
            }

            ofLower.Lower.SetTo(1, total, part);
        }
    }

    public void Multiply(ModelMatrix product, ModelMatrix left, ModelMatrix right, bool keeps)
    {
        product.Clear();
        for (int part = 0; part < ModelMatrix.Parts; part++)
        {
            Slab first = left.CopyTo(Push(left), part);
            Slab second = right.CopyTo(Push(right), part);
            AddProduct(product, part, first, second, left.PaddedColumns, scratch: 0);
            depth -= keeps ? 0 : 2;
        }
    }

    public void ReverseMultiply(ModelMatrix ofProduct, ModelMatrix ofLeft, ModelMatrix ofRight)
    {
        for (int part = ModelMatrix.Parts - 1; part >= 0; part--)
        {
            Slab adjoint = ofProduct.CopyTo(Scratch(ofProduct), part);
            Slab second = Pop(ofRight);
            Slab first = Pop(ofLeft);

            // The two that were popped and the adjoint are still in use.
            const int Free = 3;
            AddProduct(ofLeft, part, adjoint, second.Transposed, ofProduct.PaddedColumns, Free);
            AddProduct(ofRight, part, first.Transposed, adjoint, ofProduct.PaddedRows, Free);
        }

        ofProduct.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddProduct(ModelMatrix total, int part, Slab left, Slab right, int inner, int scratch)
    {
        Slab negated = total.CopyTo(Scratch(total, scratch), part, multiple: -1);
        negated.SubtractProduct(left, right, total.PaddedRows, inner, total.PaddedColumns);
        total.SetTo(-1, negated, part);
    }

    private Slab Push(ModelMatrix shape)
    {
        Slab slab = Scratch(shape);
        depth++;
        return slab;
    }

    private Slab Pop(ModelMatrix shape)
    {
        depth--;
        return Scratch(shape);
    }

    /// <summary>A buffer above the top of the stack.</summary>
    private Slab Scratch(ModelMatrix shape, int number = 0)
    {
        int place = depth + number;
        while (stack.Count <= place)
            stack.Add(new(0));

        int length = checked(shape.PaddedRows * shape.PaddedColumns) / ModelMatrix.Parts;
        if (stack[place].Length < length)
            stack[place] = new(length);
        return new((Vector<double>*)stack[place].Pointer, shape.PaddedColumns, 1);
    }
}
