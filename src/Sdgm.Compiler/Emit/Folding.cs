using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Emit;

/// <summary>Chooses the values to write inside the expression that uses them, so the C# reads as formulae.</summary>
internal sealed class Folding(Code code, Func<Variable, bool> mayFold)
{
    // A deeper one is harder to read than a named value.
    private const int DeepestExpression = 5;

    private readonly Dictionary<Atom, int> uses = code.Flatten()
        .SelectMany(instruction => instruction.Uses)
        .CountBy(atom => atom)
        .ToDictionary();
    private readonly Dictionary<Atom, Instruction> folded = [];

    /// <summary>Each folded value, with its definition.</summary>
    public static Dictionary<Atom, Instruction> Choose(Code code, Func<Variable, bool> mayFold)
    {
        var folding = new Folding(code, mayFold);
        folding.Visit(code);
        return folding.folded;
    }

    // A loop would evaluate its far end again on every turn.
    private static IEnumerable<Atom> EvaluatedOnce(Instruction instruction) =>
        instruction switch
        {
            Loop { Descends: true } loop => [loop.To],
            Loop loop => [loop.From],
            _ => instruction.Uses,
        };

    private void Visit(Code body)
    {
        Dictionary<Atom, Destination> destinations = [];
        for (int i = body.Count - 1; i >= 0; i--)
        {
            Instruction instruction = body[i];
            foreach (Code inner in instruction.Bodies)
                Visit(inner);

            var ofOperands = new Destination(i, 0);
            if (
                instruction.Defines is { } result
                && destinations.TryGetValue(result, out Destination? user)
                && CanFold(body, i, user)
            )
            {
                folded[result] = instruction;
                ofOperands = user with { Depth = user.Depth + 1 };
            }

            foreach (Atom operand in EvaluatedOnce(instruction))
                destinations[operand] = ofOperands;
        }
    }

    private bool CanFold(Code body, int position, Destination user)
    {
        Instruction instruction = body[position];
        if (instruction is not (Let or Load) || user.Depth >= DeepestExpression)
            return false;

        Temp result = instruction.Defines!;
        if (result.Name is not null || uses[result] != 1 || !mayFold(result))
            return false;
        if (instruction is not Load load)
            return true;

        // A load cannot move past what may change its storage.
        for (int between = position + 1; between < user.Position; between++)
        {
            if (body[between].Writes == load.Source || body[between].Bodies.Any())
                return false;
        }

        return true;
    }

    /// <summary>The instruction in whose text a value would end up, and how deep.</summary>
    private sealed record Destination(int Position, int Depth);
}
