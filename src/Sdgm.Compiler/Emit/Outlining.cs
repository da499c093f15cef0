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

/// <summary>
/// Cuts a procedure into methods. The JIT stops inlining in a large one, which would make a call of every operation
/// on lanes.
/// </summary>
internal static class Outlining
{
    // Weights stand for how much of the JIT's budget for inlining an instruction takes.
    private const int PlainWeight = 1;
    private const int LaneWeight = 10;
    private const int FunctionWeight = 4 * LaneWeight;
    private const int HeaviestMethod = 64 * LaneWeight;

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
            int added = Weight(instruction);
            if (weight > 0 && weight + added > HeaviestMethod)
            {
                parts.Add([]);
                weight = 0;
            }

            parts[^1].Add(instruction);
            weight += added;
        }

        return parts is [var only] ? only : new(parts.Select(AsPart));
    }

    private static Part AsPart(Code body) =>
        new(body) { Line = body.Find(instruction => instruction.Line > 0)?.Line ?? 0 };

    private static int Weight(Code code) => code.Sum(Weight);

    private static int Weight(Instruction instruction) =>
        instruction is Part ? PlainWeight : OwnWeight(instruction) + instruction.Bodies.Sum(Weight);

    private static int OwnWeight(Instruction instruction) =>
        instruction switch
        {
            Load or Declare or Store { Adds: false } => PlainWeight,
            _ when !instruction.Uses.Any(atom => atom.IsPerLane) => PlainWeight,

            // The commonest functions are inlined whole.
            Let { Op.Function: not null } => FunctionWeight,
            _ => LaneWeight,
        };
}
