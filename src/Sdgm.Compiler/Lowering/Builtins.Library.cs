using System.Diagnostics;
using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;

namespace Sdgm.Compiler.Lowering;

// The built-ins that only stdlib/ may call. docs/architecture.md lists them.
internal static partial class Builtins
{
    private static void AddLibrarySupport()
    {
        DomainCheck("number", "a number", (ir, x) => ir.Equal(x, x));
        DomainCheck("finite", "finite", (ir, x) => ir.IsFinite(x));
        DomainCheck("positive", "positive and finite", IsPositive);
        DomainCheck("not_negative", "zero or more", (ir, x) => ir.AtMost(0, x));
        DomainCheck("in_unit", "between 0 and 1", (ir, x) => ir.And(ir.AtMost(0, x), ir.AtMost(x, 1)));
        Procedure("void lib_same(int first, int second)", call => call.AssertSame([call.Int(0)], [call.Int(1)]));
        Procedure("void lib_write_once(any x)", call => call.X.Storage.IsWriteOnce = true);

        Row("matrix lib_in_own_buffer(matrix x)", call => call.Ir.InOwnBuffer(call.X));
        Procedure("void lib_or_factorise(matrix x)", call => call.Ir.OfferKernel(Kernel.Factorise, call.X));
        Procedure("void lib_or_solve(matrix x, matrix L)", call => call.Ir.OfferKernel(Kernel.Solve, call.X, call.Y));
        Row("real lib_select(int condition, real x, real y)", call =>
            Value.Of(call.Ir.Select(call.X.Atom, call.Y.Atom, call.Arguments[2].Atom))
        );
        Binary("real lib_unless(int condition, real x)", (ir, condition, x) => ir.Select(condition, 0.0, x), Never);
        Binary("int lib_any(int condition, int in_trace)", InAnyLane, Never);
        Row("same lib_like(sequence shape, vector x)", call => call.Y with { Type = call.Result });
        Row("array[] int lib_order(sequence keys)", Order);
        AddSolverSupport();

        Variate("real lib_uniform()", Intrinsics.DrawUniform);
        Variate("real lib_normal()", Intrinsics.DrawNormal);
        Variate("real lib_gamma(real shape)", Intrinsics.DrawGamma);
        Variate("int lib_poisson(real rate)", Intrinsics.DrawPoisson);
        Variate("int lib_binomial(int trials, real chance)", Intrinsics.DrawBinomial);
    }

    private static void AddSolverSupport()
    {
        Unary("real lib_tangent(real x)", Tangents.Tangent);
        Binary("real lib_perturbed(real x, real tangent)", Tangents.Perturbed);
        Row("vector lib_perturbed_if_parameter(vector x)", call => call.Ir.PerturbedIfParameter(call.X, number: 0));
        Unary("int lib_is_constant(real x)", (_, x) => x is Constant, Never);

        // Lowerer.Solvers.cs lowers these before their arguments.
        string[] ofCode =
        [
            "vector lib_derivative_of(int size, vector x)",
            "void lib_perturb_arguments()",
            "real lib_regime(vector call)",
            "real lib_time_regime(vector call)",
            "real lib_time_to_switch(vector call)",
            "int lib_varies_smoothly_with_time(vector call)",
        ];
        foreach (string header in ofCode)
            Row(header, _ => throw new UnreachableException(), Never);
    }

    private static void Procedure(string header, Action<Invocation> lower) => Row(header, call =>
        {
            lower(call);
            return Value.Nothing;
        });

    private static void Variate(string header, Intrinsic draw)
    {
        Value Lower(Invocation call)
        {
            Atom[] operands =
            [
                .. call.Arguments.Select(argument => call.Ir.Convert(argument.Atom, argument.ElementType)),
            ];
            return Value.Of(call.Ir.InvokeFor(Value.IrTypeOf(call.Result), draw, operands));
        }

        Row(header, Lower, Never);
    }

    private static void DomainCheck(string name, string requirement, OfOne holds)
    {
        foreach (string parameters in (string[])["any x", "any x, any y", "any x, any y, any z"])
            Procedure($"void lib_{name}({parameters})", call => CheckEach(call, requirement, holds));
    }

    private static void CheckEach(Invocation call, string requirement, OfOne holds)
    {
        string prefix = call.Caller is null ? "" : $"{call.Caller}: ";
        foreach ((Value value, CheckedExpression written) in call.Arguments.Zip(call.Written.Arguments))
        {
            string name = written is CheckedVariable variable ? variable.Symbol.Name : "an argument";
            string subject = value.Type.IsScalar ? name : $"an element of {name}";
            string message = $"{prefix}{subject} is {{0}}, but must be {requirement}";
            call.Ir.ForEach(value.Sizes, indexes =>
            {
                Atom element = value.Element(indexes);
                call.Ir.Require(holds(call.Ir, element), message, element);
            });
        }
    }

    private static Atom InAnyLane(IrBuilder ir, Atom condition, Atom inTrace) =>
        ir.InvokeFor(IrType.Bool, Intrinsics.GoesOn, ir.Apply(Ops.Any, ir.ToBool(condition)), ir.ToBool(inTrace));

    private static Atom IsPositive(IrBuilder ir, Atom x)
    {
        Atom isAboveZero = ir.Less(0, x);
        return x.Type == IrType.Real ? ir.And(isAboveZero, ir.Less(x, double.PositiveInfinity)) : isAboveZero;
    }

    // An int is never per lane, so the lanes must agree on the keys.
    private static Value Order(Invocation call)
    {
        IrBuilder ir = call.Ir;
        Value keys = ir.Snapshot(call.X.Mapped(key => ir.Apply(Ops.Uniform, key)), "keys");
        Value positions = ir.Build(
            call.Result,
            keys.Sizes,
            result => ir.Invoke(Intrinsics.Order, result.Storage, keys.Storage, keys.Sizes[0]),
            "order"
        );
        return positions.Mapped(position => ir.Add(position, 1));
    }
}
