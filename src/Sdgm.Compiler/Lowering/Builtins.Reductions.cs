using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Lowering;

// The built-ins that sum over an axis. They are here, not in stdlib/, so that they copy nothing.
internal static partial class Builtins
{
    private static void AddMatrixProducts()
    {
        // An operand whose elements are each read several times is worked out first.
        Row("real multiply(row_vector x, vector y)", Dot);
        Row("vector multiply(matrix x, vector y)", call => Product(call, call.X, call.Ir.Materialise(call.Y)));
        Row("row_vector multiply(row_vector x, matrix y)", call => Product(call, call.Ir.Materialise(call.X), call.Y));
        Row("matrix multiply(matrix x, matrix y)", MatrixProduct);
        Row("matrix multiply(vector x, row_vector y)", OuterProduct);
        Row("row_vector transpose(vector x)", Retyped);
        Row("vector transpose(row_vector x)", Retyped);
        Row("matrix transpose(matrix x)", Transposed);
    }

    private static void AddReductions()
    {
        topic = "Reductions";
        Row("real sum(sequence|matrix x)", call => Reduced(call, Ops.Add, 0.0));
        Row("int sum(array[] int x)", call => Reduced(call, Ops.Add, 0));
        Row("real prod(sequence|matrix x)", call => Reduced(call, Ops.Multiply, 1.0));
        Row("int prod(array[] int x)", call => Reduced(call, Ops.Multiply, 1));
        Row("real max(sequence|matrix x)", call => Reduced(call, Primitives.Fmax, double.NegativeInfinity));
        Row("int max(array[] int x)", call => ExtremeInt(call, Ops.IntMax, int.MinValue));
        Row("real min(sequence|matrix x)", call => Reduced(call, Primitives.Fmin, double.PositiveInfinity));
        Row("int min(array[] int x)", call => ExtremeInt(call, Ops.IntMin, int.MaxValue));
        Row("real dot_product(sequence x, sequence y)", Dot);
        Row("real dot_self(vectors x)", DotSelf);
    }

    private static Value Reduced(Invocation call, Op op, Atom initial) =>
        Value.Of(call.Ir.Reduce(call.X.Sizes, initial, op, call.X.Element));

    private static Value ExtremeInt(Invocation call, Op op, int initial)
    {
        call.Ir.Assert(call.X.Sizes[0], guards: [], $"{call.Name}: the array of ints is empty");
        return Reduced(call, op, initial);
    }

    private static Value Dot(Invocation call) => Value.Of(Product(call, call.X, call.Y).Atom);

    private static Value DotSelf(Invocation call)
    {
        Value squares = call.X.Mapped(element => call.Ir.Multiply(element, element));
        return Value.Of(call.Ir.Reduce(squares.Sizes, 0.0, Ops.Add, squares.Element));
    }

    private static Value OuterProduct(Invocation call)
    {
        Value x = call.Ir.Materialise(call.X);
        Value y = call.Ir.Materialise(call.Y);
        Atom Entry(Atom[] at) => call.Ir.Multiply(x.Element([at[0]]), y.Element([at[1]]));
        return Value.Computed(call.Result, [x.Sizes[0], y.Sizes[0]], Entry, x, y);
    }

    private static Value MatrixProduct(Invocation call)
    {
        IrBuilder ir = call.Ir;
        Value x = ir.InOwnBuffer(call.X);
        Value y = ir.InOwnBuffer(call.Y);
        Value product = ir.Snapshot(Product(call, x, y), "product");
        ir.OfferKernel(Kernel.Multiply, product, x, y);
        return product;
    }

    /// <summary>Sums over the last axis of one value and the first of another.</summary>
    private static Value Product(Invocation call, Value x, Value y)
    {
        call.AssertSame(x.Sizes[^1..], y.Sizes[..1]);
        int axesFromX = x.Sizes.Length - 1;

        Atom Term(Atom[] at, Atom inner) =>
            call.Ir.Multiply(x.Element([.. at[..axesFromX], inner]), y.Element([inner, .. at[axesFromX..]]));
        Atom Entry(Atom[] at) => call.Ir.Reduce(y.Sizes[..1], 0.0, Ops.Add, inner => Term(at, inner[0]));

        return Value.Computed(call.Result, [.. x.Sizes[..axesFromX], .. y.Sizes[1..]], Entry, x, y);
    }
}
