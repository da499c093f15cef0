namespace Sdgm.Compiler.Ir;

/// <summary>A statement of the scalar loop IR. Control flow is structured: there are no jumps.</summary>
internal abstract record Instruction
{
    /// <summary>The model's line from which it comes.</summary>
    public int Line { get; init; }

    public virtual Temp? Defines => null;

    public virtual Storage? Writes => null;

    /// <summary>The value or the storage whose life it starts.</summary>
    public Variable? Introduces => this is Declare declare ? declare.Target : Defines;

    /// <summary>Whether it has an effect that must happen as often as it is reached, and in its order.</summary>
    public bool HasEffect => this is Invoke { Intrinsic.Effect: not Effect.None };

    /// <summary>What it reads itself, storage included, apart from its bodies.</summary>
    public abstract IEnumerable<Atom> Uses { get; }

    public virtual IEnumerable<Code> Bodies => [];

    /// <summary>Whether the parameters affect what it reads, leaving aside the branches around it.</summary>
    public bool ReadsDependent => Uses.Any(atom => atom is Variable { IsDependent: true });

    /// <summary>A copy with each operand that is not storage replaced. Bodies are left as they are.</summary>
    public abstract Instruction MapOperands(Func<Atom, Atom> map);

    public virtual Instruction MapBodies(Func<Code, Code> map) => this;

    /// <summary>A copy of an operation or a load that defines another value.</summary>
    public Instruction WithResult(Temp result) =>
        this is Let let ? let with { Result = result } : (Load)this with { Result = result };

    /// <summary>This and all inside it, in the order written.</summary>
    public List<Instruction> Flatten() => new Code([this]).Flatten();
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

/// <summary>Starts the life of a cell, with its first value, or of a buffer.</summary>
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

/// <summary>A condition whose failure rejects the draw or, if it is fatal, ends the run.</summary>
/// <param name="Condition">What must hold.</param>
/// <param name="IsFatal">Whether a failure ends the run.</param>
/// <param name="Message">What a failure says, with a numbered hole for each value.</param>
/// <param name="Values">The numbers in the message.</param>
/// <param name="Guards">The indexes and sizes that may reach memory only after it has passed.</param>
internal sealed record Check(Atom Condition, bool IsFatal, string Message, Atom[] Values, Atom[] Guards) : Instruction
{
    public override IEnumerable<Atom> Uses => [Condition, .. Values, .. Guards];

    /// <summary>A message that shows some text as it is.</summary>
    public static string Verbatim(string text) =>
        text.Replace("{", "{{", StringComparison.Ordinal).Replace("}", "}}", StringComparison.Ordinal);

    /// <summary>The hole for a value in a message.</summary>
    public static string Hole(int value) => $"{{{value}}}";

    public override Instruction MapOperands(Func<Atom, Atom> map) =>
        this with
        {
            Condition = map(Condition),
            Values = [.. Values.Select(map)],
            Guards = [.. Guards.Select(map)],
        };
}

/// <summary>A use of one of the <see cref="Intrinsics"/>.</summary>
internal sealed record Invoke(Intrinsic Intrinsic, Atom[] Operands, Temp? Result = null) : Instruction
{
    public override Temp? Defines => Result;
    public override Storage? Writes => Intrinsic.WrittenOperand is { } written ? (Storage)Operands[written] : null;
    public override IEnumerable<Atom> Uses => Operands;

    public override Instruction MapOperands(Func<Atom, Atom> map) =>
        this with
        {
            Operands = [.. Operands.Select(operand => operand is Storage ? operand : map(operand))],
        };
}

internal sealed record Branch(Atom Condition, Code Then, Code Else) : Instruction
{
    /// <summary>
    /// Whether it is there only for its derivative. What it adds to outer storage then counts as zero, and it runs in
    /// the reverse sweep alone.
    /// </summary>
    public bool IsForDerivative { get; init; }

    public override IEnumerable<Atom> Uses => [Condition];
    public override IEnumerable<Code> Bodies => [Then, Else];

    public override Instruction MapOperands(Func<Atom, Atom> map) => this with { Condition = map(Condition) };

    public override Instruction MapBodies(Func<Code, Code> map) => this with { Then = map(Then), Else = map(Else) };
}

/// <summary>Runs over From &lt;= Index &lt; To, and stops sooner if the int cell Running has become zero.</summary>
internal sealed record Loop(Temp Index, Atom From, Atom To, Storage? Running, Code Body, bool Descends = false)
    : Instruction
{
    /// <summary>The end of a loop that only its own body can stop.</summary>
    public const int OpenEnd = int.MaxValue;

    /// <summary>What may take its place, if its matrices turn out to be large and per lane.</summary>
    public KernelCall? Alternative { get; init; }

    public override Temp Defines => Index;
    public override IEnumerable<Atom> Uses => Running is null ? [From, To, .. SizesOfKernel] : [From, To, Running];
    public override IEnumerable<Code> Bodies => [Body];

    private IEnumerable<Atom> SizesOfKernel => Alternative?.Operands.Where(operand => operand is not Storage) ?? [];

    public override Instruction MapOperands(Func<Atom, Atom> map) => this with { From = map(From), To = map(To) };

    public override Instruction MapBodies(Func<Code, Code> map) => this with { Body = map(Body) };
}

/// <summary>Runs code that no draw may ever reach. A fatal failure inside ends only the body.</summary>
internal sealed record Attempt(Code Body) : Instruction
{
    public override IEnumerable<Atom> Uses => [];
    public override IEnumerable<Code> Bodies => [Body];

    public override Instruction MapOperands(Func<Atom, Atom> map) => this;

    public override Instruction MapBodies(Func<Code, Code> map) => this with { Body = map(Body) };
}
