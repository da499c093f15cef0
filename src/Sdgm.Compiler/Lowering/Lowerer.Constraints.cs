using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

// From coordinates to parameters and back.
internal sealed partial class Lowerer
{
    private readonly Dictionary<Symbol, Layout> layouts = [];

    private static VariableKind KindOf(CheckedDeclaration declaration) =>
        declaration.Symbol.Block switch
        {
            BlockKind.Parameters when declaration.Kind.IsConstrained || declaration.Bounds.HasLimits =>
                VariableKind.ConstrainedParameter,
            BlockKind.Parameters => VariableKind.Parameter,
            BlockKind.TransformedParameters => VariableKind.TransformedParameter,
            _ when declaration.Type.HoldsInts => VariableKind.GeneratedInteger,
            _ => VariableKind.GeneratedQuantity,
        };

    private static int ColumnMajorAxes(CheckedDeclaration declaration) =>
        declaration.Kind is { Base: BaseType.Matrix, IsConstrained: false } ? 2 : 0;

    /// <summary>Gives a parameter its coordinates from a start, and returns where the next one's begin.</summary>
    private Atom LayOut(CheckedDeclaration declaration, Atom start)
    {
        Atom[] sizes = SizesOf(declaration);
        int rank = declaration.Type.Rank;
        if (declaration.Kind.Transform is { } transform)
        {
            Atom count = CallLibrary($"lib_{transform}_coordinates", [.. sizes[rank..].Select(Value.Of)]).Atom;
            sizes = [.. sizes[..rank], ir.Size(count, $"'{declaration.Name}' less its constraints")];
        }

        layouts[declaration.Symbol] = new(start, sizes);
        Atom end = ir.CheckedSum(start, ir.Length(sizes));
        Atom[] description =
        [
            new TextConstant(declaration.Name),
            (int)KindOf(declaration),
            ColumnMajorAxes(declaration),
        ];
        ir.Invoke(Intrinsics.DeclareParameter, [.. description, .. sizes]);
        return end;
    }

    /// <summary>A constrained type has a vector of coordinates for each element of its arrays.</summary>
    private Value Coordinates(CheckedDeclaration declaration, Storage theta)
    {
        Layout layout = layouts[declaration.Symbol];
        StanType type = declaration.Kind.IsConstrained
            ? StanType.Vector.InArray(declaration.Type.Rank)
            : declaration.Type;
        return ir.View(type, layout.Sizes, theta, layout.Start, ColumnMajorAxes(declaration));
    }

    private void Constrain(CheckedDeclaration declaration, Storage theta)
    {
        At(declaration.Span);
        Value coordinates = Coordinates(declaration, theta);
        Value value = declaration.Kind.Transform is { } transform
            ? ApplyTransform(declaration, transform, coordinates)
            : ir.Materialise(ApplyBounds(declaration, coordinates, "jacobian"), declaration.Name);
        frame.Variables[declaration.Symbol] = Named(value, declaration.Name);
    }

    private Value ApplyTransform(CheckedDeclaration declaration, string transform, Value coordinates)
    {
        Atom[] sizes = SizesOf(declaration);
        int rank = declaration.Type.Rank;

        // The number of coordinates tells a vector's size, but not a matrix's.
        int sizesNeeded = declaration.Kind.Base == BaseType.Matrix ? declaration.Kind.SizeCount : 0;
        Value[] shape = [.. sizes[rank..].Take(sizesNeeded).Select(Value.Of)];

        void Fill(Value result) => ir.ForEach(sizes[..rank], outer =>
            {
                Value element = CallLibrary($"{transform}_jacobian", [coordinates.At(outer), .. shape]);
                ir.CopyResult(element, result.At(outer), $"'{declaration.Name}'");
            });

        return ir.Build(declaration.Type, sizes, Fill, declaration.Name);
    }

    /// <summary>A value that printing has rounded on to an edge, or just past it, goes back inside.</summary>
    private Value Unrounded(CheckedDeclaration declaration, Value value)
    {
        if (declaration.Kind.Transform is "ordered" or "positive_ordered")
        {
            void Fill(Value result) =>
                ir.ForEach(value.Sizes[..^1], outer =>
                    ir.CopyResult(CallLibrary("lib_untied", value.At(outer)), result.At(outer), $"'{declaration.Name}'")
                );
            return ir.Build(value.Type, value.Sizes, Fill);
        }

        Value Inside(Value rough, CheckedExpression? limit, int side)
        {
            if (Bound(declaration, limit, rough) is not { } bound)
                return rough;
            Atom Element(Atom[] at) =>
                CallLibrary(
                    "lib_inside",
                    Value.Of(rough.Element(at)),
                    Value.Of(bound.Element(at)),
                    Value.Of(side)
                ).Atom;
            return ir.Snapshot(Value.Computed(rough.Type, rough.Sizes, Element, rough, bound));
        }

        return Inside(Inside(value, declaration.Bounds.Lower, side: 1), declaration.Bounds.Upper, side: -1);
    }

    private void Unconstrain(CheckedDeclaration declaration, Value given, Storage theta)
    {
        Value value = Unrounded(declaration, given);
        Validate(declaration, value, mayBeRounded: true);
        Value coordinates = Coordinates(declaration, theta);
        if (declaration.Kind.Transform is { } transform)
        {
            ir.ForEach(value.Sizes[..value.Type.Rank], outer =>
            {
                Value element = ir.Flatten(CallLibrary($"{transform}_unconstrain", value.At(outer)), StanType.Vector);
                ir.CopyResult(element, coordinates.At(outer), $"'{declaration.Name}' less its constraints");
            });
        }
        else
        {
            // A bound may be another parameter, which lies in the same buffer but never in this stretch of it.
            ir.Copy(ApplyBounds(declaration, value, "unconstrain") with { Reads = [] }, coordinates);
        }

        string subject = $"the initial value of '{declaration.Name}'";
        string onEdge = $"{subject} is on the edge of what its declaration allows, or is not finite";
        ir.ForEach(coordinates.Sizes, indexes => ir.Require(ir.IsFinite(coordinates.Element(indexes)), onEdge));
    }

    /// <summary>The direction is the suffix of a function of stdlib/constraints.sdgm.</summary>
    private Value ApplyBounds(CheckedDeclaration declaration, Value value, string direction)
    {
        if (!declaration.Bounds.HasLimits && !declaration.Bounds.IsAffine)
            return value;

        (string transform, Value[] bounds) = BoundsTransform(declaration, value);
        Value[] operands = [value, .. bounds];
        Atom Element(Atom[] indexes) =>
            CallLibrary($"{transform}_{direction}", [.. operands.Select(each => Value.Of(each.Element(indexes)))]).Atom;
        return Value.Computed(value.Type, value.Sizes, Element, operands);
    }

    private (string Transform, Value[] Bounds) BoundsTransform(CheckedDeclaration declaration, Value value)
    {
        Value? Of(CheckedExpression? bound) => Bound(declaration, bound, value);

        CheckedBounds bounds = declaration.Bounds;
        return (Of(bounds.Lower), Of(bounds.Upper)) switch
        {
            ({ } lower, { } upper) => ("lower_upper_bound", [lower, upper]),
            ({ } lower, null) => ("lower_bound", [lower]),
            (null, { } upper) => ("upper_bound", [upper]),
            _ => ("offset_multiplier", [Of(bounds.Offset) ?? Value.Of(0), Of(bounds.Multiplier) ?? Value.Of(1)]),
        };
    }

    /// <summary>A bound, repeated over the axes that it lacks.</summary>
    private Value? Bound(CheckedDeclaration declaration, CheckedExpression? expression, Value bounded)
    {
        if (expression is null)
            return null;

        Value bound = ir.Materialise(Evaluate(expression));
        int missing = bounded.Sizes.Length - bound.Sizes.Length;
        ir.AssertSameSizes(
            bounded.Sizes[missing..],
            bound.Sizes,
            $"'{declaration.Name}' has size {{0}}, but its bound has size {{1}}"
        );
        return bound.Rearranged(bounded.Type, bounded.Sizes, indexes => indexes[missing..]);
    }

    /// <summary>Where a parameter's coordinates lie.</summary>
    private sealed record Layout(Atom Start, Atom[] Sizes);
}
