using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

// The built-ins that measure or rearrange containers. They are here, not in stdlib/, so that they copy nothing.
internal static partial class Builtins
{
    private const int RowAxis = 0;
    private const int ColumnAxis = 1;

    private static void AddShapes()
    {
        topic = "Sizes and shapes";
        Row(
            "int size(any x)",
            call => Value.Of(call.X.Type.Rank > 0 ? call.X.Sizes[0] : call.Ir.Length(call.X.Sizes)),
            Never
        );
        Row("int num_elements(any x)", call => Value.Of(call.Ir.Length(call.X.Sizes)), Never);
        Row("int rows(vectors|matrix x)", call => Value.Of(AsMatrix(call.X).Sizes[RowAxis]));
        Row("int cols(vectors|matrix x)", call => Value.Of(AsMatrix(call.X).Sizes[ColumnAxis]));
        Row("array[] int dims(any x)", Dims);

        Row("vector rep_vector(real x, int n)", Repeated);
        Row("row_vector rep_row_vector(real x, int n)", Repeated);
        Row("matrix rep_matrix(real x, int m, int n)", Repeated);
        Row("matrix rep_matrix(row_vector x, int m)", Repeated);
        Row("matrix rep_matrix(vector x, int n)", RepeatedColumn);
        Row("array[] same rep_array(any x, int n)", Repeated);
        Row("array[,] same rep_array(any x, int m, int n)", Repeated);
        Row("array[,,] same rep_array(any x, int k, int m, int n)", Repeated);

        Row("matrix add_diag(matrix x, real d)", AddedToDiagonal);
        Row("vector to_vector(sequence|matrix x)", Flattened);
        Row("row_vector to_row_vector(sequence|matrix x)", Flattened);
        Row("array[] scalar to_array_1d(vectors|matrix|array[] any x)", Flattened);
        Row("array[,] real to_array_2d(matrix x)", Retyped);
        Row("array[] row_vector to_row_vector_array(matrix x)", Retyped);
        Row("array[] vector to_vector_array(matrix x)", Transposed);
        Row("matrix to_matrix(matrix|array[,] real|array[] row_vector x)", Retyped);
        Row("matrix to_matrix(vectors x)", call => AsMatrix(call.X));
        Row("matrix to_matrix(sequence|matrix x, int m, int n)", call => Reshaped(call, isColumnMajor: true));
        Row("matrix to_matrix(sequence|matrix x, int m, int n, int column_major)", call =>
            Reshaped(call, call.Arguments[3].Atom)
        );

        Row("same head(vectors|array[] any x, int n)", call => Segment(call, 1, call.Size(1)));
        Row("same tail(vectors|array[] any x, int n)", Tail);
        Row("same segment(vectors|array[] any x, int start, int n)", call => Segment(call, call.Int(1), call.Size(2)));
        Row("same reverse(vectors|array[] any x)", Reversed);
        Row("vector diagonal(matrix x)", Diagonal);

        Row("vector append_row(real|vector x, vector y)", JoinedSequences);
        Row("vector append_row(vector x, real y)", JoinedSequences);
        Row("matrix append_row(row_vector|matrix x, row_vector|matrix y)", call => JoinedMatrices(call, RowAxis));
        Row("row_vector append_col(real|row_vector x, row_vector y)", JoinedSequences);
        Row("row_vector append_col(row_vector x, real y)", JoinedSequences);
        Row("matrix append_col(vector|matrix x, vector|matrix y)", call => JoinedMatrices(call, ColumnAxis));
        Row("common append_array(array[] any x, array[] any y)", JoinedSequences);
    }

    private static Value AsSequence(Value value) =>
        value.Type.IsScalar ? value.Rearranged(StanType.Vector, [1], _ => []) : value;

    private static Value AsMatrix(Value value) =>
        value.Type.Base switch
        {
            BaseType.Vector => value.Rearranged(StanType.Matrix, [value.Sizes[0], 1], at => [at[RowAxis]]),
            BaseType.RowVector => value.Rearranged(StanType.Matrix, [1, value.Sizes[0]], at => [at[ColumnAxis]]),
            _ => value,
        };

    private static Value AddedToDiagonal(Invocation call)
    {
        IrBuilder ir = call.Ir;
        Atom Entry(Atom[] at) => ir.Add(call.X.Element(at), ir.Select(ir.Equal(at[0], at[1]), call.Y.Atom, 0.0));
        return Value.Computed(call.Result, call.X.Sizes, Entry, call.X);
    }

    private static Value Dims(Invocation call)
    {
        // A vector counts as a matrix of one column or one row.
        Atom[] sizes = call.X.Type.Base switch
        {
            BaseType.Vector => [.. call.X.Sizes, 1],
            BaseType.RowVector => [.. call.X.Sizes[..^1], 1, call.X.Sizes[^1]],
            _ => call.X.Sizes,
        };
        return call.Ir.Build(call.Result, [sizes.Length], result =>
        {
            for (int axis = 0; axis < sizes.Length; axis++)
                call.Ir.Copy(Value.Of(sizes[axis]), result.At(axis));
        });
    }

    private static Value Retyped(Invocation call) => call.X with { Type = call.Result };

    private static Value Flattened(Invocation call) => call.Ir.Flatten(call.X, call.Result);

    private static Value Transposed(Invocation call) =>
        call.X.Rearranged(call.Result, [call.X.Sizes[1], call.X.Sizes[0]], at => [at[1], at[0]]);

    private static Value Diagonal(Invocation call) =>
        call.X.Rearranged(call.Result, [call.Ir.Numeric(Ops.IntMin, call.X.Sizes)], at => [at[0], at[0]]);

    private static Value Reversed(Invocation call)
    {
        Atom Mirrored(Atom index) => call.Ir.Subtract(call.Ir.Subtract(call.X.Sizes[0], 1), index);
        return call.X.Rearranged(call.Result, call.X.Sizes, at => at.With(0, Mirrored(at[0])));
    }

    private static Value Repeated(Invocation call)
    {
        Atom[] copies = [.. Enumerable.Range(1, call.Arguments.Length - 1).Select(call.Size)];
        return call
            .Ir.Materialise(call.X)
            .Rearranged(call.Result, [.. copies, .. call.X.Sizes], at => at[copies.Length..]);
    }

    private static Value RepeatedColumn(Invocation call) =>
        call.Ir.Materialise(call.X).Rearranged(call.Result, [call.X.Sizes[0], call.Size(1)], at => [at[RowAxis]]);

    private static Value Reshaped(Invocation call, Atom isColumnMajor)
    {
        IrBuilder ir = call.Ir;
        Value flat = ir.Flatten(call.X, StanType.Vector);
        Atom rows = call.Size(1);
        Atom columns = call.Size(2);
        call.AssertSame(flat.Sizes, [ir.Length([rows, columns])]);

        Atom byColumn = ir.Apply(Ops.Uniform, ir.ToBool(isColumnMajor));
        Atom rowStep = ir.Select(byColumn, 1, columns);
        Atom columnStep = ir.Select(byColumn, rows, 1);
        Atom Position(Atom[] at) => ir.Add(ir.Multiply(at[RowAxis], rowStep), ir.Multiply(at[ColumnAxis], columnStep));
        return flat.Rearranged(call.Result, [rows, columns], at => [Position(at)]);
    }

    private static Value Tail(Invocation call)
    {
        Atom length = call.Size(1);
        Atom skipped = call.Ir.Subtract(call.X.Sizes[0], length);
        return Segment(call, call.Ir.Add(skipped, 1), length);
    }

    private static Value Segment(Invocation call, Atom first, Atom length) =>
        call.Ir.Segment(call.X, first, length, $"the argument of {call.Name}");

    private static Value JoinedSequences(Invocation call) => Joined(call, AsSequence(call.X), AsSequence(call.Y), 0);

    private static Value JoinedMatrices(Invocation call, int axis) =>
        Joined(call, AsMatrix(call.X), AsMatrix(call.Y), axis);

    private static Value Joined(Invocation call, Value x, Value y, int axis)
    {
        IrBuilder ir = call.Ir;
        call.AssertSame(x.Sizes.With(axis, 1), y.Sizes.With(axis, 1));
        Atom[] sizes = x.Sizes.With(axis, ir.CheckedSum(x.Sizes[axis], y.Sizes[axis]));
        return ir.Build(call.Result, sizes, Fill, "joined");

        void Fill(Value result)
        {
            ir.Copy(x, ir.Slice(result, axis, 0, x.Sizes[axis]));
            ir.Copy(y, ir.Slice(result, axis, x.Sizes[axis], y.Sizes[axis]));
        }
    }
}
