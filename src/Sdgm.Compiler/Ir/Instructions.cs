namespace Sdgm.Compiler.Ir;

/// <summary>A statement of the scalar loop IR. Control flow is structured: there are no jumps.</summary>
internal abstract record Instruction
{
    /// <summary>The model's line from which it comes.</summary>
    public int Line { get; init; }

    public virtual Temp? Defines => null;

    public virtual Storage? Writes => null;

    /// <summary>What it reads itself, storage included, apart from its bodies.</summary>
    public abstract IEnumerable<Atom> Uses { get; }

    public virtual IEnumerable<Code> Bodies => [];

    /// <summary>A copy with each operand that is not storage replaced. Bodies are left as they are.</summary>
    public abstract Instruction MapOperands(Func<Atom, Atom> map);

    public virtual Instruction MapBodies(Func<Code, Code> map) => this;

    /// <summary>This and all inside it, in the order written.</summary>
    public List<Instruction> Flatten() => new Code([this]).Flatten();
}

internal sealed class Code : List<Instruction>
{
    public Code() { }

    public Code(IEnumerable<Instruction> instructions)
        : base(instructions) { }

    public List<Instruction> Flatten()
    {
        List<Instruction> all = [];
        AddAll(all);
        return all;
    }

    /// <summary>A copy, to any depth, with each instruction replaced or, for null, dropped. Bodies are rewritten first.</summary>
    public Code Rewrite(Func<Instruction, Instruction?> rewrite) =>
        new(
            this.Select(instruction => rewrite(instruction.MapBodies(body => body.Rewrite(rewrite))))
                .OfType<Instruction>()
        );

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

internal sealed record Let(Temp Result, Op Op, Atom[] Operands) : Instruction
{
    public override Temp Defines => Result;
    public override IEnumerable<Atom> Uses => Operands;

    public override Instruction MapOperands(Func<Atom, Atom> map) => this with { Operands = [.. Operands.Select(map)] };
}

/// <summary>A cell has no index.</summary>
internal sealed record Load(Temp Result, Storage Source, Atom? Index) : Instruction
{
    public override Temp Defines => Result;
    public override IEnumerable<Atom> Uses => Index is null ? [Source] : [Source, Index];

    public override Instruction MapOperands(Func<Atom, Atom> map) =>
        Index is null ? this : this with { Index = map(Index) };
}

internal sealed record Store(Storage Target, Atom? Index, Atom Value, bool Adds) : Instruction
{
    public override Storage Writes => Target;
    public override IEnumerable<Atom> Uses => Index is null ? [Value] : [Index, Value];

    public override Instruction MapOperands(Func<Atom, Atom> map) =>
        this with
        {
            Index = Index is null ? null : map(Index),
            Value = map(Value),
        };
}

/// <summary>Starts the life of a cell, with its first value, or of a buffer. It lasts to the end of the enclosing body.</summary>
internal sealed record Declare(Storage Target, Atom? Initial) : Instruction
{
    public override Storage Writes => Target;
    public override IEnumerable<Atom> Uses => Initial is null ? [] : [Initial];

    public override Instruction MapOperands(Func<Atom, Atom> map) =>
        Initial is null ? this : this with { Initial = map(Initial) };
}

/// <summary>Sizes a buffer. Unless it is filled, every element must be stored before it is loaded.</summary>
internal sealed record Allocate(Storage Target, Atom Length, Constant? Filler) : Instruction
{
    public override Storage Writes => Target;
    public override IEnumerable<Atom> Uses => [Length];

    public override Instruction MapOperands(Func<Atom, Atom> map) => this with { Length = map(Length) };
}

internal sealed record AddTarget(Atom Value) : Instruction
{
    public override IEnumerable<Atom> Uses => [Value];

    public override Instruction MapOperands(Func<Atom, Atom> map) => this with { Value = map(Value) };
}

/// <summary>A failure rejects the draw or, if fatal, ends the run. Without a format, the message is the text written so far.</summary>
internal sealed record Check(Atom Condition, bool IsFatal, string? Format, Atom[] Values) : Instruction
{
    public override IEnumerable<Atom> Uses => [Condition, .. Values];

    public override Instruction MapOperands(Func<Atom, Atom> map) =>
        this with
        {
            Condition = map(Condition),
            Values = [.. Values.Select(map)],
        };
}

internal enum EffectKind
{
    /// <summary>Needed only if its result, or what it writes, is.</summary>
    Computes,

    /// <summary>Always needed.</summary>
    Acts,

    /// <summary>Writes text, which must happen once for each draw that reaches it.</summary>
    Prints,
}

/// <summary>A call of the runtime: C# with a numbered hole for each operand.</summary>
internal sealed record Effect(
    EffectKind Kind,
    string Format,
    Atom[] Operands,
    Temp? Result = null,
    Storage? Target = null
) : Instruction
{
    public override Temp? Defines => Result;
    public override Storage? Writes => Target;
    public override IEnumerable<Atom> Uses => Operands;

    public override Instruction MapOperands(Func<Atom, Atom> map) =>
        this with
        {
            Operands = [.. Operands.Select(operand => operand is Storage ? operand : map(operand))],
        };
}

internal sealed record Branch(Atom Condition, Code Then, Code Else) : Instruction
{
    public override IEnumerable<Atom> Uses => [Condition];
    public override IEnumerable<Code> Bodies => [Then, Else];

    public override Instruction MapOperands(Func<Atom, Atom> map) => this with { Condition = map(Condition) };

    public override Instruction MapBodies(Func<Code, Code> map) => this with { Then = map(Then), Else = map(Else) };
}

/// <summary>Runs over From &lt;= Index &lt; To, and stops sooner if the int cell Running has become zero.</summary>
internal sealed record Loop(Temp Index, Atom From, Atom To, Storage? Running, Code Body, bool Descends = false)
    : Instruction
{
    public override Temp Defines => Index;
    public override IEnumerable<Atom> Uses => Running is null ? [From, To] : [From, To, Running];
    public override IEnumerable<Code> Bodies => [Body];

    public override Instruction MapOperands(Func<Atom, Atom> map) => this with { From = map(From), To = map(To) };

    public override Instruction MapBodies(Func<Code, Code> map) => this with { Body = map(Body) };
}
