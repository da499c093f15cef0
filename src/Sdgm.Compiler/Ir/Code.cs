namespace Sdgm.Compiler.Ir;

/// <summary>Instructions that run in turn. What they define lasts to the end of the list.</summary>
internal sealed class Code : List<Instruction>
{
    public Code() { }

    public Code(IEnumerable<Instruction> instructions)
        : base(instructions) { }

    /// <summary>The instructions at every depth, in the order written.</summary>
    public List<Instruction> Flatten()
    {
        List<Instruction> all = [];
        AddAll(all);
        return all;
    }

    /// <summary>A copy with each instruction replaced or, for null, dropped. Bodies are rewritten first.</summary>
    public Code Rewrite(Func<Instruction, Instruction?> rewrite)
    {
        Code result = [];
        foreach (Instruction instruction in this)
        {
            if (rewrite(instruction.MapBodies(body => body.Rewrite(rewrite))) is { } replacement)
                result.Add(replacement);
        }

        return result;
    }

    /// <summary>Adds an operation as it stands, marked as its operands are. It is for passes after lowering.</summary>
    public Temp AddLet(int line, Op op, params Atom[] operands)
    {
        Temp result = op.ResultFor(operands);
        var let = new Let(result, op, operands) { Line = line };
        result.IsDependent = let.ReadsDependent;
        Add(let);
        return result;
    }

    private void AddAll(List<Instruction> all)
    {
        foreach (Instruction instruction in this)
        {
            all.Add(instruction);
            foreach (Code body in instruction.Bodies)
                body.AddAll(all);
        }
    }
}
