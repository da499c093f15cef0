using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;

namespace Sdgm.Compiler.Lowering;

// Checks that a value meets its declaration.
internal sealed partial class Lowerer
{
    // Stan's tolerance for sums, lengths and symmetry.
    private const double ConstraintTolerance = 1e-8;

    /// <summary>An element's name, with the first holes of a message for its indexes.</summary>
    private static string ElementName(string name, int indexes) =>
        TupleNames.InProgram(name, [.. Enumerable.Range(0, indexes).Select(Check.Hole)]);

    private Atom[] CountedFromOne(Atom[] positions) => [.. positions.Select(position => ir.Add(position, 1))];

    private void Validate(CheckedDeclaration declaration, Value value, bool mayBeRounded = false)
    {
        if (declaration.Bounds.HasLimits)
            ValidateLimits(declaration, value);
        if (declaration.Kind.Transform is { } transform)
            ValidateConstraint(declaration, transform, value, mayBeRounded);
    }

    private void ValidateLimits(CheckedDeclaration declaration, Value value)
    {
        Value? lower = Bound(declaration, declaration.Bounds.Lower, value);
        Value? upper = Bound(declaration, declaration.Bounds.Upper, value);
        int axes = value.Sizes.Length;
        string Message(string relation) =>
            $"{ElementName(declaration.Name, axes)} is {Check.Hole(axes)}, "
            + $"but is declared to be {relation} {Check.Hole(axes + 1)}";

        ir.ForEach(value.Sizes, indexes =>
        {
            Atom element = value.Element(indexes);
            if (lower?.Element(indexes) is { } min)
                ir.Require(ir.AtMost(min, element), Message("at least"), [.. CountedFromOne(indexes), element, min]);
            if (upper?.Element(indexes) is { } max)
                ir.Require(ir.AtMost(element, max), Message("at most"), [.. CountedFromOne(indexes), element, max]);
        });
    }

    private void ValidateConstraint(CheckedDeclaration declaration, string transform, Value value, bool mayBeRounded)
    {
        int rank = value.Type.Rank;
        string name = ElementName(declaration.Name, rank);
        string message = $"{name} is declared {declaration.Kind.Name}, but is not {declaration.Kind.Requirement}";
        ir.ForEach(value.Sizes[..rank], outer =>
        {
            Atom error = CallLibrary($"lib_{transform}_error", value.At(outer)).Atom;
            Atom tolerance = mayBeRounded ? CallLibrary("lib_rounding_of", value.At(outer)).Atom : ConstraintTolerance;
            ir.Require(ir.AtMost(error, tolerance), message, CountedFromOne(outer));
        });
    }
}
