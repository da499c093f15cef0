using System.Globalization;
using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Emit;

// Names, types and expressions.
internal sealed partial class ProcedureWriter
{
    private readonly Dictionary<Variable, string> locals = [];
    private readonly HashSet<string> localNames = [];
    private int temporaries;

    private static string Fill(string format, IEnumerable<string> operands) =>
        string.Format(CultureInfo.InvariantCulture, format, [.. operands]);

    private bool IsLanes(Atom atom) => atom.IsWide && method.Dialect == Dialect.Lanes;

    private bool IsTraced(Atom atom) => atom.IsWide && method.Dialect == Dialect.Trace;

    private string ElementTypeOf(Atom atom) =>
        atom.Type switch
        {
            _ when IsTraced(atom) => "Traced",
            IrType.Bool => IsLanes(atom) ? "Mask" : "bool",
            IrType.Real => IsLanes(atom) ? "Lanes" : "double",
            _ => "int",
        };

    private string TypeOf(Variable variable) =>
        (variable as Storage)?.Kind switch
        {
            StorageKind.Buffer => $"{ElementTypeOf(variable)}*",
            StorageKind.Recording => "Tape<double>",
            _ => ElementTypeOf(variable),
        };

    private string Name(Variable variable)
    {
        if (fields.Contains(variable))
            return scope.Field(variable, TypeOf(variable));
        if (locals.TryGetValue(variable, out string? name))
            return name;
        name = variable.Name ?? $"t{++temporaries}";
        for (int suffix = 2; scope.IsTaken(name) || !localNames.Add(name); suffix++)
            name = variable.Name is null ? $"t{++temporaries}" : $"{variable.Name}_{suffix}";
        return locals[variable] = name;
    }

    private string Place(Storage storage, Atom? index) =>
        index is null ? Name(storage) : $"{Name(storage)}[{Text(index)}]";

    private string Negated(Atom condition) =>
        folded.GetValueOrDefault(condition) is Let let && let.Op == Ops.Not
            ? Text(let.Operands[0])
            : $"!{Text(condition, Op.Primary)}";

    /// <summary>An operand, in parentheses if it binds less tightly than its place needs.</summary>
    private string Text(Atom atom, int precedence = 0)
    {
        (string result, int own) =
            atom is Constant constant
                ? (CSharpText.Literal(constant), double.IsNegative(constant.Value) ? Ops.Negate.Precedence : Op.Primary)
            : folded.TryGetValue(atom, out Instruction? definition) ? Expression(definition)
            : (Name((Variable)atom), Op.Primary);
        return own < precedence ? $"({result})" : result;
    }

    /// <summary>An operand without the dependencies that tracing gives it.</summary>
    private string Plain(Atom atom, int precedence) =>
        !IsTraced(atom) ? Text(atom, precedence)
        : atom.Type == IrType.Bool ? $"({Text(atom)}.Value != 0)"
        : $"{Text(atom)}.Value";

    private (string Text, int Precedence) Expression(Instruction definition)
    {
        if (definition is Load load)
            return (Place(load.Source, load.Index), Op.Primary);
        (Temp result, Op op, Atom[] operands) = (Let)definition;
        if (op.Coupling == Coupling.Steer && IsTraced(operands[0]))
        {
            // Tracing runs every masked arm, so that the structure holds wherever the parameters lie.
            return op == Ops.Any ? ("true", Op.Primary)
                : result.Type == IrType.Bool ? ($"tracer.Steer({Text(operands[0])}) != 0", Ops.Equal.Precedence)
                : ($"tracer.Steer({Text(operands[0])})", Op.Primary);
        }

        if (op == Ops.Gate || (op.Coupling == Coupling.Steer && !IsLanes(operands[0])))
            return (Text(operands[^1], Op.Primary), Op.Primary);
        if (op.LaneFormat is not null && operands.Any(IsLanes))
            return (
                Fill(op.LaneFormat, operands.Select(operand => Text(operand, op == Ops.Any ? Op.Primary : 0))),
                Op.Primary
            );

        // Only the left operand of an infix operator may go without parentheses at equal precedence.
        bool isInfix = operands.Length == 2 && op.Coupling != Coupling.Choice;
        string value = Fill(
            op.Format,
            operands.Select(
                (operand, i) =>
                    Plain(operand, op.Precedence == Op.Primary ? 0 : op.Precedence + (isInfix && i == 0 ? 0 : 1))
            )
        );
        return IsTraced(result)
            ? (
                $"tracer.{op.Coupling}({(result.Type == IrType.Bool ? $"({value}) ? 1 : 0" : value)}, {string.Join(", ", operands.Select(operand => IsTraced(operand) ? Text(operand) : "default"))})",
                Op.Primary
            )
            : (value, op.Precedence);
    }
}
