using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;

namespace Sdgm.Compiler.Lowering;

// The built-ins that reshape or reduce containers. They are here, not in stdlib/, so that they copy nothing.
internal static partial class Builtins
{
    private static void AddShapes()
    {
        topic = "Sizes and shapes";
        Row(
            "int size(any x)",
            call => Value.Of(call.X.Type.Rank > 0 ? call.X.Sizes[0] : call.Ir.Length(call.X.Sizes)),
            Never
        );
        Row("int num_elements(any x)", call => Value.Of(call.Ir.Length(call.X.Sizes)), Never);
        Row("int rows(vectors|matrix x)", call => Value.Of(AsMatrix(call.X, asRow: false).Sizes[0]));
        Row("int cols(vectors|matrix x)", call => Value.Of(AsMatrix(call.X, asRow: false).Sizes[1]));
        Row("array[] int dims(any x)", call => call.Ir.Build(call.Result, [call.X.Sizes.Length], result =>
            {
                for (int axis = 0; axis < call.X.Sizes.Length; axis++)
                    call.Ir.Copy(Value.Of(call.X.Sizes[axis]), result.At(axis));
            }));

        Row("vector rep_vector(real x, int n)", Repeated);
        Row("row_vector rep_row_vector(real x, int n)", Repeated);
        Row("matrix rep_matrix(real x, int m, int n)", Repeated);
        Row("matrix rep_matrix(row_vector x, int m)", Repeated);
        Row("matrix rep_matrix(vector x, int n)", call =>
            call.Ir.Materialise(call.X).Rearranged(call.Result, [call.X.Sizes[0], .. call.SizesFrom(1)], at => at[..1])
        );
        Row("array[] same rep_array(any x, int n)", Repeated);
        Row("array[,] same rep_array(any x, int m, int n)", Repeated);
        Row("array[,,] same rep_array(any x, int k, int m, int n)", Repeated);

        Row("vector to_vector(sequence|matrix x)", Flattened);
        Row("row_vector to_row_vector(sequence|matrix x)", Flattened);
        Row("array[] scalar to_array_1d(vectors|matrix|array[] any x)", Flattened);
        Row("array[,] real to_array_2d(matrix x)", Retyped);
        Row("array[] row_vector to_row_vector_array(matrix x)", Retyped);
        Row("array[] vector to_vector_array(matrix x)", call =>
            call.X.Rearranged(call.Result, [call.X.Sizes[1], call.X.Sizes[0]], at => [at[1], at[0]])
        );
        Row("matrix to_matrix(matrix|array[,] real|array[] row_vector x)", Retyped);
        Row("matrix to_matrix(vectors x)", call => AsMatrix(call.X, asRow: false));
        Row("matrix to_matrix(sequence|matrix x, int m, int n)", call => Reshaped(call, true));
        Row("matrix to_matrix(sequence|matrix x, int m, int n, int column_major)", call =>
            Reshaped(call, call.Arguments[3].Atom)
        );

        Row("same head(vectors|array[] any x, int n)", call => Segment(call, 1, call.SizesFrom(1)[0]));
        Row("same tail(vectors|array[] any x, int n)", call =>
            Segment(call, call.Ir.Add(call.Ir.Subtract(call.X.Sizes[0], call.Int(1)), 1), call.SizesFrom(1)[0])
        );
        Row("same segment(vectors|array[] any x, int start, int n)", call =>
            Segment(call, call.Int(1), call.SizesFrom(2)[0])
        );
        Row("same reverse(vectors|array[] any x)", call =>
            call.X.Rearranged(call.Result, call.X.Sizes, at =>
                Value.Replace(at, 0, call.Ir.Subtract(call.Ir.Subtract(call.X.Sizes[0], 1), at[0]))
            )
        );
        Row("vector diagonal(matrix x)", call =>
            call.X.Rearranged(call.Result, [call.Ir.Numeric(Ops.IntMin, call.X.Sizes)], at => [at[0], at[0]])
        );

        Row("vector append_row(real|vector x, vector y)", call => Joined(call, AsSequence(call.X), call.Y, 0));
        Row("vector append_row(vector x, real y)", call => Joined(call, call.X, AsSequence(call.Y), 0));
        Row("matrix append_row(row_vector|matrix x, row_vector|matrix y)", call =>
            Joined(call, AsMatrix(call.X, asRow: true), AsMatrix(call.Y, asRow: true), 0)
        );
        Row("row_vector append_col(real|row_vector x, row_vector y)", call =>
            Joined(call, AsSequence(call.X), call.Y, 0)
        );
        Row("row_vector append_col(row_vector x, real y)", call => Joined(call, call.X, AsSequence(call.Y), 0));
        Row("matrix append_col(vector|matrix x, vector|matrix y)", call =>
            Joined(call, AsMatrix(call.X, asRow: false), AsMatrix(call.Y, asRow: false), 1)
        );
        Row("common append_array(array[] any x, array[] any y)", call => Joined(call, call.X, call.Y, 0));
    }

    private static void AddReductions()
    {
        topic = "Reductions";
        void Reduction(string name, Op realOp, double realStart, Op intOp, int intStart, bool needsAnInt = false)
        {
            Row($"real {name}(sequence|matrix x)", call =>
                Value.Of(call.Ir.Reduce(call.X.Sizes, realStart, realOp, call.X.Element))
            );
            Row($"int {name}(array[] int x)", call =>
            {
                if (needsAnInt)
                    call.Ir.Assert(call.X.Sizes[0], $"{name}: the array of ints is empty");
                return Value.Of(call.Ir.Reduce(call.X.Sizes, intStart, intOp, call.X.Element));
            });
        }

        Reduction("sum", Ops.Add, 0, Ops.Add, 0);
        Reduction("prod", Ops.Multiply, 1, Ops.Multiply, 1);
        Reduction("max", Primitives.Fmax, double.NegativeInfinity, Ops.IntMax, int.MinValue, needsAnInt: true);
        Reduction("min", Primitives.Fmin, double.PositiveInfinity, Ops.IntMin, int.MaxValue, needsAnInt: true);
        Row("real dot_product(sequence x, sequence y)", Dot);
        Row("real dot_self(vectors x)", call => Value.Of(call.Ir.Reduce(call.X.Sizes, 0.0, Ops.Add, at =>
                {
                    Atom element = call.X.Element(at);
                    return call.Ir.Multiply(element, element);
                })));
    }

    private static Value Retyped(Invocation call) => call.X with { Type = call.Result };

    private static Value Flattened(Invocation call) => call.Ir.Flatten(call.X, call.Result);

    private static Value AsSequence(Value value) =>
        value.Type.IsScalar ? value.Rearranged(StanType.Vector, [1], _ => []) : value;

    private static Value AsMatrix(Value value, bool asRow) =>
        value.Type == StanType.Matrix ? value
        : asRow || value.Type == StanType.RowVector
            ? value.Rearranged(StanType.Matrix, [1, value.Sizes[0]], at => at[1..])
        : value.Rearranged(StanType.Matrix, [value.Sizes[0], 1], at => at[..1]);

    private static Value Repeated(Invocation call)
    {
        Atom[] copies = call.SizesFrom(1);
        return call
            .Ir.Materialise(call.X)
            .Rearranged(call.Result, [.. copies, .. call.X.Sizes], at => at[copies.Length..]);
    }

    private static Value Reshaped(Invocation call, Atom columnMajor)
    {
        IrBuilder ir = call.Ir;
        Value flat = ir.Flatten(call.X, StanType.Vector);
        Atom[] sizes = call.SizesFrom(1, 2);
        call.AssertSame(flat.Sizes, [ir.Length(sizes)]);
        Atom byColumn = ir.Apply(Ops.Uniform, ir.Convert(columnMajor, IrType.Bool));
        Atom rowStep = ir.Apply(Ops.Select, byColumn, 1, sizes[1]),
            columnStep = ir.Apply(Ops.Select, byColumn, sizes[0], 1);
        return flat.Rearranged(call.Result, sizes, at =>
            [ir.Add(ir.Multiply(at[0], rowStep), ir.Multiply(at[1], columnStep))]
        );
    }

    private static Value Segment(Invocation call, Atom first, Atom length)
    {
        Value range = call.Ir.Range(
            call.X,
            0,
            first,
            call.Ir.Add(call.Ir.Subtract(first, 1), length),
            $"the argument of {call.Name}"
        );
        return range with { Sizes = Value.Replace(range.Sizes, 0, length) };
    }

    private static Value Joined(Invocation call, Value x, Value y, int axis)
    {
        IrBuilder ir = call.Ir;
        call.AssertSame(Value.Replace(x.Sizes, axis, 1), Value.Replace(y.Sizes, axis, 1));
        return ir.Build(
            call.Result,
            Value.Replace(x.Sizes, axis, ir.Add(x.Sizes[axis], y.Sizes[axis])),
            result =>
            {
                ir.Copy(x, result.Slice(axis, 0, x.Sizes[axis], ir));
                ir.Copy(y, result.Slice(axis, x.Sizes[axis], y.Sizes[axis], ir));
            },
            "joined"
        );
    }

    private static Value Dot(Invocation call) => Value.Of(Product(call, call.X, call.Y).Atom);

    /// <summary>Sums over the last axis of one value and the first of another.</summary>
    private static Value Product(Invocation call, Value x, Value y)
    {
        call.AssertSame(x.Sizes[^1..], y.Sizes[..1]);
        int leading = x.Sizes.Length - 1;
        return Value.Computed(
            call.Result,
            [.. x.Sizes[..leading], .. y.Sizes[1..]],
            at =>
                call.Ir.Reduce(y.Sizes[..1], 0.0, Ops.Add, inner =>
                    call.Ir.Multiply(x.Element([.. at[..leading], inner[0]]), y.Element([inner[0], .. at[leading..]]))
                ),
            x,
            y
        );
    }
}
