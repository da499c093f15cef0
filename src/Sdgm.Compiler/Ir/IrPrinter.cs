using System.Globalization;
using System.Text;

namespace Sdgm.Compiler.Ir;

/// <summary>Prints IR for people. A star marks what takes lanes.</summary>
internal sealed class IrPrinter
{
    private readonly Dictionary<Atom, string> names = [];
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
            Declare declare => declare.Initial is null
                ? $"buffer {Name(declare.Target)}"
                : $"cell {Name(declare.Target)} := {Name(declare.Initial)}",
            Allocate allocate => $"allocate {Place(allocate.Target, allocate.Length)}",
            AddTarget add => $"target += {Name(add.Value)}",
            Check check => $"{(check.IsFatal ? "assert" : "require")} {Name(check.Condition)}",
            Effect effect => (effect.Result is null ? "" : $"{Name(effect.Result)} = ")
                + string.Format(CultureInfo.InvariantCulture, effect.Format, [.. effect.Operands.Select(Name)]),
            Loop loop =>
                $"for {Name(loop.Index)} in [{Names([loop.From, loop.To])}){(loop.Descends ? " descending" : "")}{(loop.Running is null ? "" : $" while {Name(loop.Running)}")}",
            _ => $"if {Names(instruction.Uses)}",
        };

    private string Place(Storage storage, Atom? index) =>
        index is null ? Name(storage) : $"{Name(storage)}[{Name(index)}]";

    private string Names(IEnumerable<Atom> atoms) => string.Join(", ", atoms.Select(Name));

    private string Name(Atom atom)
    {
        if (atom is Constant constant)
            return constant.Value.ToString("G6", CultureInfo.InvariantCulture);
        if (!names.TryGetValue(atom, out string? name))
            names[atom] = name = $"{((Variable)atom).Name}%{names.Count}{(atom.IsWide ? "*" : "")}";
        return name;
    }
}
