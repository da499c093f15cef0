using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Emit;

/// <summary>Chooses the values to write inside the expression that uses them, so that the C# reads as formulae.</summary>
internal static class Folding
{
    private const int DeepestExpression = 5;

    public static Dictionary<Atom, Instruction> Choose(Code code, Func<Variable, bool> mayFold)
    {
        Dictionary<Atom, int> uses = code.Flatten()
            .SelectMany(instruction => instruction.Uses)
            .CountBy(atom => atom)
            .ToDictionary();
        Dictionary<Atom, Instruction> folded = [];
        Visit(code);
        return folded;

        void Visit(Code body)
        {
            // For each value, the instruction in whose text it would end up, and how deep.
            Dictionary<Atom, (int Position, int Depth)> destination = [];
            for (int i = body.Count - 1; i >= 0; i--)
            {
                Instruction instruction = body[i];
                foreach (Code inner in instruction.Bodies)
                    Visit(inner);
                (int Position, int Depth) here = (i, 0);
                if (
                    instruction is Let or Load
                    && instruction.Defines is { Name: null } result
                    && mayFold(result)
                    && destination.TryGetValue(result, out var there)
                    && uses[result] == 1
                    && there.Depth < DeepestExpression
                    && (instruction is not Load load || !IsDisturbed(load.Source, body, i, there.Position))
                )
                {
                    folded[result] = instruction;
                    here = (there.Position, there.Depth + 1);
                }

                // A loop would evaluate its end again on every turn.
                foreach (
                    Atom operand in instruction is Loop loop ? [loop.Descends ? loop.To : loop.From] : instruction.Uses
                )
                    destination[operand] = here;
            }
        }
    }

    private static bool IsDisturbed(Storage storage, Code body, int from, int to)
    {
        for (int i = from + 1; i < to; i++)
        {
            if (body[i].Writes == storage || body[i].Bodies.Any())
                return true;
        }

        return false;
    }
}
