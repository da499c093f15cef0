using System.Diagnostics;
using System.Globalization;
using System.Text;

namespace Sdgm.Compiler.Ir;

/// <summary>Prints IR for people. A star marks what is per lane.</summary>
internal sealed class IrPrinter
{
    private readonly Dictionary<Variable, string> names = [];
    private readonly StringBuilder text = new();

    public static string Print(Code code)
    {
        var printer = new IrPrinter();
        printer.Write(code, "");
        return printer.text.ToString();
    }

    private void Write(Code code, string indent)
    {
        foreach (Instruction instruction in code)
        {
            text.Append(indent).Append(Describe(instruction)).Append('\n');
            foreach (Code body in instruction.Bodies.Where(body => body.Count > 0))
            {
                if (instruction is Branch branch && body == branch.Else)
                    text.Append(indent).Append("else\n");
                Write(body, indent + "  ");
            }
        }
    }

    private string Describe(Instruction instruction) =>
        instruction switch
        {
            Let let => $"{Name(let.Result)} = {let.Op.Name}({Names(let.Operands)})",
            Load load => $"{Name(load.Result)} = {Place(load.Source, load.Index)}",
            Store store => $"{Place(store.Target, store.Index)} {(store.Adds ? "+=" : ":=")} {Name(store.Value)}",
            Declare { Initial: { } initial } declare => $"cell {Name(declare.Target)} := {Name(initial)}",
            Declare declare => $"buffer {Name(declare.Target)}",
            Allocate allocate => $"allocate {Place(allocate.Target, allocate.Length)}",
            AddTarget add => $"target += {Name(add.Value)}",
            Check check => $"{(check.IsFatal ? "assert" : "require")} {Name(check.Condition)}",
            Invoke { Result: { } result } call => $"{Name(result)} = {call.Intrinsic.Name}({Names(call.Operands)})",
            Invoke call => $"{call.Intrinsic.Name}({Names(call.Operands)})",
            Branch { IsForDerivative: true } => "for the derivative",
            Branch branch => $"if {Name(branch.Condition)}",
            Loop loop => Describe(loop),
            Attempt => "attempt",
            _ => throw new UnreachableException(),
        };

    private string Describe(Loop loop)
    {
        string range = $"for {Name(loop.Index)} in [{Name(loop.From)}, {Name(loop.To)})";
        if (loop.Descends)
            return $"{range} descending";
        return loop.Running is null ? range : $"{range} while {Name(loop.Running)}";
    }

    private string Place(Storage storage, Atom? index) =>
        index is null ? Name(storage) : $"{Name(storage)}[{Name(index)}]";

    private string Names(IEnumerable<Atom> atoms) => string.Join(", ", atoms.Select(Name));

    private string Name(Atom atom)
    {
        if (atom is Constant constant)
            return constant.Value.ToString("G6", CultureInfo.InvariantCulture);
        if (atom is TextConstant words)
            return $"'{words.Value}'";

        var variable = (Variable)atom;
        names.TryAdd(variable, $"{variable.Name}%{names.Count}{(variable.IsPerLane ? "*" : "")}");
        return names[variable];
    }
}
