using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using Sdgm.Compiler.Semantics;
using static Sdgm.Tests.Oracle.StoppedException;

namespace Sdgm.Tests.Oracle;

/// <summary>The functions that random programs call, from their definitions, sharing nothing with stdlib/.</summary>
internal static class Functions
{
    public static Tensor Call(CheckedCall call, Tensor[] arguments)
    {
        if (OfContainers(call.Name, arguments) is { } result)
            return result;
        return Tensor.Map(arguments, x => call.Type.HoldsInts ? OfInts(call.Name, x) : OfReals(call.Name, x));
    }

    private static Tensor? OfContainers(string name, Tensor[] arguments) =>
        (name, arguments) switch
        {
            ("size", [var x]) => (Dual)x.Sizes[0],
            ("sum", [var x]) => Dual.Sum(x.Elements),
            ("mean", [var x]) => Dual.Sum(x.Elements) / x.Elements.Length,
            ("log_sum_exp", [var x]) => Dual.Log(Dual.Sum(x.Elements.Select(Dual.Exp))),
            ("dot_self", [var x]) => Dot(x, x),
            ("dot_product", [var x, var y]) => Dot(x, y),
            ("multiply", [{ IsScalar: false } x, { IsScalar: false } y]) => Product(x, y),
            ("transpose", [var x]) => x.Transposed(),
            ("to_vector", [var x]) => Tensor.Sequence(x.Transposed().Elements),
            ("reverse", [var x]) => Tensor.Sequence(Enumerable.Reverse(x.Elements)),
            ("sort_asc", [var x]) => Tensor.Sequence(x.Elements.OrderBy(element => element.Value)),
            ("cumulative_sum", [var x]) => Tensor.Sequence(
                x.Elements.Select((_, i) => Dual.Sum(x.Elements[..(i + 1)]))
            ),
            ("append_row", [var x, var y]) => Tensor.Sequence([.. x.Elements, .. y.Elements]),
            ("rep_vector", [var x, var count]) => Tensor.Filled([count.Scalar.Int], x.Scalar),
            ("head", [var x, var count]) => Segment(x, 1, count.Scalar.Int),
            ("tail", [var x, var count]) => Segment(x, 1L + x.Sizes[0] - count.Scalar.Int, count.Scalar.Int),
            ("segment", [var x, var first, var count]) => Segment(x, first.Scalar.Int, count.Scalar.Int),
            ("normal_lpdf", _) => Dual.Sum(Tensor.Map(arguments, x => LogNormal(x[0], x[1], x[2])).Elements),
            ("student_t_lpdf", _) => Dual.Sum(
                Tensor.Map(arguments, x => LogStudent(x[0], x[1].Value, x[2], x[3])).Elements
            ),
            _ => null,
        };

    // Sums wrap round, a product or a quotient that is too large fails, and a division by zero rejects.
    private static Dual OfInts(string name, Dual[] x)
    {
        long a = (long)x[0].Value;
        long b = (long)x[^1].Value;
        if (name is "divide" or "lib_quotient" or "modulus")
            RejectUnless(b != 0);
        if (name is "multiply")
            FailUnless(Math.Abs(a * b) <= int.MaxValue || a == 1 || b == 1);
        if (name is "divide" or "lib_quotient")
            FailUnless(a / b <= int.MaxValue);

        return name switch
        {
            "add" => unchecked((int)(a + b)),
            "subtract" => unchecked((int)(a - b)),
            "minus" => unchecked((int)-a),
            "abs" => unchecked((int)Math.Abs(a)),
            "multiply" => a * b,
            "divide" or "lib_quotient" => a / b,
            "modulus" => a % b,
            "max" => Math.Max(a, b),
            "min" => Math.Min(a, b),
            "to_int" => a,
            _ => Dual.Truth(Test(name, x[0].Value, x[^1].Value)),
        };
    }

    private static bool Test(string name, double a, double b) =>
        name switch
        {
            "logical_lt" => a < b,
            "logical_lte" => a <= b,
            "logical_gt" => a > b,
            "logical_gte" => a >= b,
            "logical_eq" => a == b,
            "logical_neq" => a != b,
            "logical_negation" => a == 0,
            _ => throw new NotSupportedException(name),
        };

    private static Dual OfReals(string name, Dual[] operands)
    {
        Dual x = operands[0];
        Dual y = operands[^1];
        return name switch
        {
            "add" => x + y,
            "subtract" => x - y,
            "minus" => -x,
            "multiply" or "elt_multiply" => x * y,
            "divide" or "elt_divide" => x / y,
            "square" => x * x,
            "abs" => x.Value < 0 ? -x : x,
            "fmax" => x.Value < y.Value ? y : x,
            "exp" => Dual.Exp(x),
            "log" => Dual.Log(x),
            "sqrt" => x.Through(Math.Sqrt(x.Value), 0.5 / Math.Sqrt(x.Value)),
            "sin" => x.Through(Math.Sin(x.Value), Math.Cos(x.Value)),
            "cos" => x.Through(Math.Cos(x.Value), -Math.Sin(x.Value)),
            "tanh" => x.Through(Math.Tanh(x.Value), Math.Pow(Math.Cosh(x.Value), -2)),
            "Phi" => x.Through(Normal.CDF(0, 1, x.Value), Normal.PDF(0, 1, x.Value)),
            "inv_logit" => Dual.Exp(x - LogSumExp(x, 0)),
            "log1p_exp" => LogSumExp(x, 0),
            "log_sum_exp" => LogSumExp(x, y),
            _ => throw new NotSupportedException(name),
        };
    }

    private static Dual LogSumExp(Dual x, Dual y)
    {
        double shift = Math.Max(x.Value, y.Value);
        return shift + Dual.Log(Dual.Exp(x - shift) + Dual.Exp(y - shift));
    }

    private static Dual LogNormal(Dual y, Dual location, Dual scale)
    {
        RejectUnless(scale.Value > 0);
        Dual z = (y - location) / scale;
        return -0.5 * z * z - Dual.Log(scale) - Constants.LogSqrt2Pi;
    }

    private static Dual LogStudent(Dual y, double freedom, Dual location, Dual scale)
    {
        RejectUnless(scale.Value > 0);
        Dual z = (y - location) / scale;
        return StudentT.PDFLn(0, 1, freedom, 0) - (freedom + 1) / 2 * Dual.Log(1 + z * z / freedom) - Dual.Log(scale);
    }

    private static Dual Dot(Tensor x, Tensor y) => Dual.Sum(Tensor.Map([x, y], pair => pair[0] * pair[1]).Elements);

    /// <summary>A matrix or a row vector, times a vector.</summary>
    private static Tensor Product(Tensor x, Tensor y) =>
        x.Sizes is [_, var columns]
            ? Tensor.Sequence(x.Elements.Chunk(columns).Select(row => Dot(Tensor.Sequence(row), y)))
            : Dot(x, y);

    private static Tensor Segment(Tensor x, long first, int count)
    {
        FailUnless(count >= 0);
        return x.Pick([x.Range(0, first, first + count - 1)]);
    }
}
