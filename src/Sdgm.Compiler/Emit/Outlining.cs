using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Emit;

/// <summary>A stretch of code that becomes a method of its own.</summary>
internal sealed record Part(Code Body) : Instruction
{
    public override IEnumerable<Atom> Uses => [];
    public override IEnumerable<Code> Bodies => [Body];

    public override Instruction MapOperands(Func<Atom, Atom> map) => this;

    public override Instruction MapBodies(Func<Code, Code> map) => this with { Body = map(Body) };
}

/// <summary>Cuts a procedure into methods. The JIT stops inlining in a large one, which would make a call of every operation on lanes.</summary>
internal static class Outlining
{
    private const int LaneWeight = 10,
        FunctionWeight = 4 * LaneWeight,
        HeaviestMethod = 64 * LaneWeight;

    public static Code Apply(Code code)
    {
        if (Weight(code) <= HeaviestMethod)
            return code;
        List<Code> parts =
        [
            [],
        ];
        int weight = 0;
        foreach (Instruction original in code)
        {
            Instruction instruction = original.MapBodies(Apply);
            int added = Weight([instruction]);
            if (weight + added > HeaviestMethod && weight > 0)
            {
                parts.Add([]);
                weight = 0;
            }

            parts[^1].Add(instruction);
            weight += added;
        }

        return parts.Count == 1
            ? parts[0]
            : new(
                parts.Select(part => new Part(part)
                {
                    Line = part.Select(instruction => instruction.Line).FirstOrDefault(line => line > 0),
                })
            );
    }

    private static int Weight(Code code) =>
        code.Sum(instruction => instruction is Part ? 1 : OwnWeight(instruction) + instruction.Bodies.Sum(Weight));

    // The commonest functions are inlined whole.
    private static int OwnWeight(Instruction instruction) =>
        instruction is Load or Declare or Store { Adds: false } || !instruction.Uses.Any(atom => atom.IsWide) ? 1
        : instruction is Let { Op: { IsCostly: true, Precedence: Op.Primary } } ? FunctionWeight
        : LaneWeight;
}
