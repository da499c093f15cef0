using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;
using Sdgm.Runtime;

namespace Sdgm.Compiler.Lowering;

// From coordinates to parameters and back, and the checking of declared constraints.
internal sealed partial class Lowerer
{
    // Stan's tolerance for sums, lengths and symmetry.
    private const double ConstraintTolerance = 1e-8;

    private readonly Dictionary<Declaration, (Atom Start, Atom[] Sizes)> layouts = new(
        ReferenceEqualityComparer.Instance
    );

    private static VariableKind KindOf(Declaration declaration) =>
        declaration.Symbol!.Block switch
        {
            BlockKind.Parameters => declaration.Kind.IsConstrained
            || (declaration.Bounds.Lower ?? declaration.Bounds.Upper) is not null
                ? VariableKind.ConstrainedParameter
                : VariableKind.Parameter,
            BlockKind.TransformedParameters => VariableKind.TransformedParameter,
            _ => declaration.Type.HoldsInts ? VariableKind.GeneratedInteger : VariableKind.GeneratedQuantity,
        };

    private static int ColumnMajorAxes(Declaration declaration) =>
        declaration.Kind is { Base: BaseType.Matrix, IsConstrained: false } ? 2 : 0;

    private static string ElementFormat(string name, int indexes) =>
        indexes == 0 ? name : $"{name}[{string.Join(',', Enumerable.Range(0, indexes).Select(i => $"{{{i}}}"))}]";

    private Atom[] SizesOf(Declaration declaration)
    {
        if (sizesByDeclaration.TryGetValue(declaration, out Atom[]? known))
            return known;
        Atom[] sizes = ir.Sizes(
            $"'{declaration.Name}'",
            declaration.ArraySizes.Concat(declaration.KindSizes).Select(size => Evaluate(size).Atom)
        );
        return sizes.Length < declaration.Type.Axes ? [.. sizes, sizes[^1]] : sizes;
    }

    /// <summary>Gives a parameter its coordinates from <paramref name="start"/> on, and returns where the next begins.</summary>
    private Atom LayOut(Declaration declaration, Atom start)
    {
        Atom[] sizes = SizesOf(declaration);
        int rank = declaration.Type.Rank;
        if (declaration.Kind.Transform is { } transform)
            sizes =
            [
                .. sizes[..rank],
                .. ir.Sizes(
                    $"'{declaration.Name}' less its constraints",
                    CallLibrary($"lib_{transform}_coordinates", [.. sizes[rank..].Select(Value.Of)]).Atom
                ),
            ];
        layouts[declaration] = (start, sizes);
        Act(
            $"DeclareParameter(\"{declaration.Name}\", VariableKind.{KindOf(declaration)}, {ColumnMajorAxes(declaration)}",
            sizes
        );
        return ir.Add(start, ir.Length(sizes));
    }

    private Value Coordinates(Declaration declaration, Storage theta)
    {
        (Atom start, Atom[] sizes) = layouts[declaration];
        return ir.View(
            declaration.Kind.IsConstrained ? StanType.Vector.InArray(declaration.Type.Rank) : declaration.Type,
            sizes,
            theta,
            start,
            ColumnMajorAxes(declaration)
        );
    }

    private void Constrain(Declaration declaration, Storage theta)
    {
        At(declaration.Span);
        Value free = Coordinates(declaration, theta);
        Atom[] sizes = SizesOf(declaration);
        int rank = declaration.Type.Rank;
        Value value = declaration.Kind.Transform is not { } transform
            ? ir.Materialise(ApplyBounds(declaration, free, "jacobian"), declaration.Name)
            : ir.Build(declaration.Type, sizes, result => ir.ForEach(sizes[..rank], outer =>
                    {
                        IEnumerable<Value> shape =
                            declaration.Kind.Base == BaseType.Matrix
                                ? sizes[rank..].Take(declaration.Kind.SizeCount).Select(Value.Of)
                                : [];
                        ir.Copy(CallLibrary($"{transform}_jacobian", [free.At(outer), .. shape]), result.At(outer));
                    }), declaration.Name);
        frame.Variables[declaration.Symbol!] = Named(value, declaration.Name);
    }

    private void Unconstrain(Declaration declaration, Value value, Storage theta)
    {
        Validate(declaration, value);
        Value free = Coordinates(declaration, theta);
        if (declaration.Kind.Transform is not { } transform)
            ir.Copy(ApplyBounds(declaration, value, "unconstrain"), free);
        else
            ir.ForEach(value.Sizes[..value.Type.Rank], outer =>
                ir.Copy(CallLibrary($"{transform}_unconstrain", [value.At(outer)]), free.At(outer))
            );
        ir.ForEach(free.Sizes, indexes =>
            ir.Require(
                ir.IsFinite(free.Element(indexes)),
                $"the initial value of '{declaration.Name}' is on the edge of what its declaration allows, or is not finite"
            )
        );
    }

    private Value ApplyBounds(Declaration declaration, Value value, string direction)
    {
        Bounds bounds = declaration.Bounds;
        if (!bounds.Any)
            return value;
        Value? lower = Bound(declaration, bounds.Lower, value),
            upper = Bound(declaration, bounds.Upper, value);
        (string transform, Value[] limits) =
            lower is not null && upper is not null ? ("lower_upper_bound", [lower, upper])
            : lower is not null ? ("lower_bound", [lower])
            : upper is not null ? ("upper_bound", [upper])
            : (
                "offset_multiplier",
                new[]
                {
                    Bound(declaration, bounds.Offset, value) ?? Value.Of(0),
                    Bound(declaration, bounds.Multiplier, value) ?? Value.Of(1),
                }
            );
        return Value.Computed(
            value.Type,
            value.Sizes,
            indexes =>
                CallLibrary(
                    $"{transform}_{direction}",
                    [.. limits.Prepend(value).Select(part => Value.Of(part.Element(indexes)))]
                ).Atom,
            [value, .. limits]
        );
    }

    /// <summary>A bound, repeated over the axes that it lacks.</summary>
    private Value? Bound(Declaration declaration, Expression? expression, Value bounded)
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

    private void Validate(Declaration declaration, Value value)
    {
        Value? lower = Bound(declaration, declaration.Bounds.Lower, value),
            upper = Bound(declaration, declaration.Bounds.Upper, value);
        if ((lower ?? upper) is not null)
        {
            int axes = value.Sizes.Length;
            ir.ForEach(value.Sizes, indexes =>
            {
                Atom element = value.Element(indexes);
                void Require(Atom holds, string relation, Atom limit) =>
                    ir.Require(
                        holds,
                        $"{ElementFormat(declaration.Name, axes)} is {{{axes}}}, but is declared to be at {relation} {{{axes + 1}}}",
                        [.. indexes.Select(index => ir.Add(index, 1)), element, limit]
                    );
                if (lower?.Element(indexes) is { } least)
                    Require(ir.AtMost(least, element), "least", least);
                if (upper?.Element(indexes) is { } most)
                    Require(ir.AtMost(element, most), "most", most);
            });
        }

        if (declaration.Kind.Transform is not { } transform)
            return;
        ir.ForEach(value.Sizes[..value.Type.Rank], outer =>
            ir.Require(
                ir.AtMost(CallLibrary($"lib_{transform}_error", [value.At(outer)]).Atom, ConstraintTolerance),
                $"{ElementFormat(declaration.Name, outer.Length)} is declared {declaration.Kind.Name}, but is not {declaration.Kind.Requirement}",
                [.. outer.Select(index => ir.Add(index, 1))]
            )
        );
    }
}
