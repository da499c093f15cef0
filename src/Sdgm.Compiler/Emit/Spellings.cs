using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Emit;

/// <summary>How tightly C# binds an expression, from least to most.</summary>
internal enum Precedence
{
    Any,
    Conditional,
    Or,
    And,
    Equality,
    Relational,
    Additive,
    Multiplicative,
    Unary,
    Primary,
}

/// <summary>An operation in C#, with a numbered hole for each operand.</summary>
/// <param name="Format">Its usual form.</param>
/// <param name="Precedence">That of its usual form.</param>
/// <param name="LaneFormat">Its form on lanes, where that differs. It never needs parentheses.</param>
internal sealed record OpSpelling(string Format, Precedence Precedence = Precedence.Primary, string? LaneFormat = null)
{
    public bool IsInfix => Precedence is > Precedence.Conditional and < Precedence.Unary;
}

/// <summary>The C# of every operation and intrinsic.</summary>
internal static class Spellings
{
    private const int OperandsOfMatrix = 3;

    private static readonly HashSet<string> LaneFunctions =
    [
        .. typeof(LaneMath).GetMethods().Concat(typeof(LaneSpecial).GetMethods()).Select(method => method.Name),
    ];

    private static readonly Dictionary<Op, OpSpelling> OfOps = new()
    {
        [Ops.Add] = new("{0} + {1}", Precedence.Additive),
        [Ops.Subtract] = new("{0} - {1}", Precedence.Additive),
        [Ops.Multiply] = new("{0} * {1}", Precedence.Multiplicative),
        [Ops.Divide] = new("{0} / {1}", Precedence.Multiplicative),
        [Ops.DivideAsWritten] = new("{0} / {1}", Precedence.Multiplicative),
        [Ops.Remainder] = new("{0} % {1}", Precedence.Multiplicative),
        [Ops.Negate] = new("-{0}", Precedence.Unary),
        [Ops.IntMax] = new("Math.Max({0}, {1})"),
        [Ops.IntMin] = new("Math.Min({0}, {1})"),
        [Ops.ToReal] = new("(double){0}", Precedence.Unary),
        [Ops.ToInt] = new("(int){0}", Precedence.Unary),
        [Ops.Less] = new("{0} < {1}", Precedence.Relational),
        [Ops.AtMost] = new("{0} <= {1}", Precedence.Relational),
        [Ops.Equal] = new("{0} == {1}", Precedence.Equality, "Equal({0}, {1})"),
        [Ops.And] = new("{0} & {1}", Precedence.And),
        [Ops.Or] = new("{0} | {1}", Precedence.Or),
        [Ops.Not] = new("!{0}", Precedence.Unary),
        [Ops.Select] = new("{0} ? {1} : {2}", Precedence.Conditional, "Select({0}, {1}, {2})"),
        [Ops.Where] = new("{0} ? {1} : 0.0", Precedence.Conditional, "Where({0}, {1})"),
    };

    // Each is a call, which takes what is listed here and then the intrinsic's own operands.
    private static readonly Dictionary<Intrinsic, IntrinsicSpelling> OfIntrinsics = new()
    {
        [Intrinsics.IsGiven] = new("IsGiven"),
        [Intrinsics.GoesOn] = new("GoesOn"),
        [Intrinsics.StartOfRange] = new("StartOfRange"),
        [Intrinsics.EndOfRange] = new("EndOfRange"),
        [Intrinsics.Read] = new("Read", TakesLine: true),
        [Intrinsics.DeclareParameter] = new("DeclareParameter"),
        [Intrinsics.DeclareOutput] = new("DeclareOutput"),
        [Intrinsics.Output] = new("Output"),
        [Intrinsics.CheckTerm] = new("CheckTerm", TakesLine: true),
        [Intrinsics.WriteText] = new("Write"),
        [Intrinsics.WriteNumber] = new("Write"),
        [Intrinsics.Print] = new("Print"),
        [Intrinsics.Discard] = new("Discard"),
        [Intrinsics.RejectWithText] = new("RejectWithText", TakesLine: true),
        [Intrinsics.FailWithText] = new("FailWithText", TakesLine: true),
        [Intrinsics.DrawUniform] = new("random.NextDouble"),
        [Intrinsics.DrawNormal] = new("random.NextNormal"),
        [Intrinsics.DrawGamma] = new("random.NextGamma"),
        [Intrinsics.DrawPoisson] = new("random.NextPoisson"),
        [Intrinsics.DrawBinomial] = new("random.NextBinomial"),
        [Intrinsics.Order] = new("Order"),
        [Intrinsics.Clear] = new("Clear"),
        [Intrinsics.MultiplyRows] = new("MultiplyRows"),
        [Intrinsics.AddRows] = new("AddRows"),
        [Intrinsics.ExpOfEach] = new("ExpOfEach"),
        [Intrinsics.DecayOfEach] = new("DecayOfEach"),
        [Kernel.Factorise.Forward] = new("dense.Factorise"),
        [Kernel.Factorise.Reverse] = new("dense.ReverseFactorise"),
        [Kernel.Solve.Forward] = new("dense.Solve"),
        [Kernel.Solve.Reverse] = new("dense.ReverseSolve"),
        [Kernel.Multiply.Forward] = new("dense.Multiply"),
        [Kernel.Multiply.Reverse] = new("dense.ReverseMultiply"),
        [Intrinsics.Record] = new("Push", IsOnFirstOperand: true),
        [Intrinsics.Rewind] = new("Rewind", IsOnFirstOperand: true),
        [Intrinsics.Skip] = new("Skip", IsOnFirstOperand: true),
        [Intrinsics.Replay] = new("Replay", IsOnFirstOperand: true),
    };

    /// <summary>A primitive with no twin of its name on lanes is applied to each lane in turn.</summary>
    public static OpSpelling Of(Op op)
    {
        if (op.Function?.Name is not { } name)
            return OfOps[op];

        string holes = string.Join(", ", Enumerable.Range(0, op.Arity).Select(operand => $"{{{operand}}}"));
        return new($"{name}({holes})", LaneFormat: LaneFunctions.Contains(name) ? null : $"Map({name}, {holes})");
    }

    public static string Call(Invoke invoke, string[] operands)
    {
        IntrinsicSpelling spelling = OfIntrinsics[invoke.Intrinsic];
        if (spelling.IsOnFirstOperand)
            return $"{operands[0]}.{spelling.Method}({string.Join(", ", operands[1..])})";

        int matrices = invoke.Intrinsic.Matrices;
        string[] arguments =
        [
            .. spelling.TakesLine ? [$"{invoke.Line}"] : Array.Empty<string>(),
            .. operands.Chunk(OperandsOfMatrix).Take(matrices).Select(each => $"MatrixIn({string.Join(", ", each)})"),
            .. operands[(OperandsOfMatrix * matrices)..],
        ];
        return $"{spelling.Method}({string.Join(", ", arguments)})";
    }

    /// <summary>The tapes hold reals, so other values are turned into those and back.</summary>
    public static string Push(Atom value, string text) =>
        (value.IsPerLane, value.Type) switch
        {
            (true, IrType.Real) => $"laneTape.Push({text})",
            (true, _) => $"laneTape.Push(Where({text}, 1.0))",
            (false, IrType.Bool) => $"scalarTape.Push(({text}) ? 1 : 0)",
            (false, _) => $"scalarTape.Push({text})",
        };

    public static string Pop(Atom value, bool checksBounds)
    {
        string tape = value.IsPerLane ? "laneTape" : "scalarTape";
        string popped = checksBounds ? $"{tape}.CheckedPop()" : $"{tape}.Pop()";
        return value.Type switch
        {
            IrType.Real => popped,
            IrType.Int => $"(int){popped}",
            _ => $"{popped} > 0.0",
        };
    }

    private sealed record IntrinsicSpelling(string Method, bool TakesLine = false, bool IsOnFirstOperand = false);
}
