using System.Globalization;
using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Emit;

/// <summary>Writes the expressions of one procedure, with no more parentheses than they need.</summary>
internal sealed class ExpressionWriter(Code code, Names names, bool checksBounds)
{
    // A traced operand is written twice, for its value and for its set.
    private readonly Dictionary<Atom, Instruction> folded = Folding.Choose(code, temp =>
        !names.IsField(temp) && !names.IsTraced(temp)
    );

    /// <summary>Whether a value is written where it is used, and needs no statement.</summary>
    public bool IsFolded(Atom value) => folded.ContainsKey(value);

    /// <summary>An operand, in parentheses if it binds less tightly than its place needs.</summary>
    public string Text(Atom atom, Precedence needed = Precedence.Any)
    {
        Written written = atom switch
        {
            Constant constant => new(
                CSharpText.Literal(constant),
                double.IsNegative(constant.Value) ? Precedence.Unary : Precedence.Primary
            ),
            TextConstant words => new(CSharpText.Quote(words.Value)),
            _ when folded.TryGetValue(atom, out Instruction? definition) => Write(definition),
            _ => new(names.Of((Variable)atom)),
        };
        return written.Precedence < needed ? $"({written.Text})" : written.Text;
    }

    /// <summary>An operand without the dependencies that tracing gives it.</summary>
    public string Plain(Atom atom, Precedence needed = Precedence.Any)
    {
        if (!names.IsTraced(atom))
            return Text(atom, needed);
        return atom.Type == IrType.Bool ? $"({Text(atom)}.Value != 0)" : $"{Text(atom)}.Value";
    }

    public string Negated(Atom condition) =>
        folded.GetValueOrDefault(condition) is Let let && let.Op == Ops.Not
            ? Text(let.Operands[0])
            : $"!{Plain(condition, Precedence.Primary)}";

    public string Place(Storage storage, Atom? index) =>
        index is null ? names.Of(storage) : $"{names.Of(storage)}[{Text(index)}]";

    /// <summary>What an operation, a load or an intrinsic gives or does.</summary>
    public string Of(Instruction instruction) => instruction is Invoke invoke ? Call(invoke) : Write(instruction).Text;

    private static string Fill(string format, IEnumerable<string> operands) =>
        string.Format(CultureInfo.InvariantCulture, format, [.. operands]);

    // Only the left operand of an infix operator may go without parentheses at equal precedence.
    private static Precedence NeededBy(OpSpelling spelling, int operand)
    {
        if (spelling.Precedence == Precedence.Primary)
            return Precedence.Any;
        return spelling.IsInfix && operand == 0 ? spelling.Precedence : spelling.Precedence + 1;
    }

    private string Call(Invoke invoke)
    {
        Intrinsic intrinsic = invoke.Intrinsic;
        if (intrinsic == Intrinsics.Push)
            return Spellings.Push(invoke.Operands[0], Text(invoke.Operands[0]));
        if (intrinsic == Intrinsics.Pop)
            return Spellings.Pop(invoke.Result!, checksBounds);
        if (intrinsic == Intrinsics.Replay && checksBounds)
            return $"{Text(invoke.Operands[0])}.CheckedReplay()";

        string Operand(Atom operand, int i) =>
            intrinsic.RoleOf(i) == Role.VariableKind
                ? $"VariableKind.{(VariableKind)((Constant)operand).Value}"
                : Text(operand);
        return Spellings.Call(invoke, [.. invoke.Operands.Select(Operand)]);
    }

    private Written Write(Instruction definition)
    {
        if (definition is Load load)
            return new(Place(load.Source, load.Index));

        var let = (Let)definition;
        if (let.Op == Ops.MaskAdjoint)
            return new(Text(let.Operands[1], Precedence.Primary));
        if (let.Op.CollapsesLanes)
            return Collapse(let.Op, let.Operands[0]);

        OpSpelling spelling = Spellings.Of(let.Op);
        if (spelling.LaneFormat is { } onLanes && let.Operands.Any(names.IsLanes))
            return new(Fill(onLanes, let.Operands.Select(operand => Text(operand))));

        string value = Fill(
            spelling.Format,
            let.Operands.Select((operand, i) => Plain(operand, NeededBy(spelling, i)))
        );
        return names.IsTraced(let.Result) ? new(Traced(let, value)) : new(value, spelling.Precedence);
    }

    private Written Collapse(Op op, Atom operand)
    {
        if (names.IsLanes(operand))
            return new(op == Ops.Any ? $"{Text(operand, Precedence.Primary)}.Any" : $"Uniform({Text(operand)})");
        if (!names.IsTraced(operand))
            return new(Text(operand, Precedence.Primary));

        // Tracing runs every masked arm, so that the structure holds wherever the parameters lie.
        if (op == Ops.Any)
            return new("true");

        string value = $"tracer.Control({Text(operand)})";
        return operand.Type == IrType.Bool ? new($"{value} != 0", Precedence.Equality) : new(value);
    }

    // The tracer has a method named after each coupling.
    private string Traced(Let let, string value)
    {
        string number = let.Result.Type == IrType.Bool ? $"({value}) ? 1 : 0" : value;
        IEnumerable<string> sets = let.Operands.Select(operand => names.IsTraced(operand) ? Text(operand) : "default");
        return $"tracer.{let.Op.Coupling}({number}, {string.Join(", ", sets)})";
    }

    private sealed record Written(string Text, Precedence Precedence = Precedence.Primary);
}
