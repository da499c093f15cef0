using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Lowering;

/// <summary>Requests for derivatives in one direction, which forward mode later answers.</summary>
internal static class Tangents
{
    public static Atom Frozen(this IrBuilder ir, Atom x) => ir.Apply(Primitives.Named("lib_frozen"), x);

    /// <summary>A tangent has no derivative of its own.</summary>
    public static Atom Tangent(this IrBuilder ir, Atom x) => x is Constant ? 0.0 : ir.Frozen(ir.Apply(Ops.Tangent, x));

    /// <summary>A constant goes through a cell, since folding would lose its tangent.</summary>
    public static Atom Perturbed(this IrBuilder ir, Atom x, Atom tangent) =>
        ir.Apply(Ops.Perturbed, x is Constant ? ir.Load(ir.Cell(IrType.Real, x)) : x, tangent);

    /// <summary>
    /// Each element that depends on a parameter gets a tangent, with a weight between a half and one and a half. The
    /// weights follow no pattern, so that no model's sensitivities cancel. Values must differ in their numbers.
    /// </summary>
    public static Value PerturbedIfParameter(this IrBuilder ir, Value value, int number)
    {
        Atom Element(Atom[] indexes)
        {
            Atom place = 1 + number * Math.Sqrt(2);
            foreach (Atom index in indexes)
                place = ir.Add(ir.Multiply(place, Math.Sqrt(3)), index);
            Atom square = ir.Multiply(place, place);
            Atom fraction = ir.Subtract(square, ir.Apply(Primitives.Named("floor"), square));
            return ir.Apply(Ops.PerturbedIfParameter, value.Element(indexes), ir.Add(fraction, 0.5));
        }

        if (value.Type.HoldsInts)
            return value;
        return value.Type.IsScalar ? Value.Of(Element([])) : value with { Element = Element, Address = null };
    }
}
