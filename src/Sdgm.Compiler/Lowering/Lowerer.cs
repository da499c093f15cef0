using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Lowering;

/// <summary>A program as four procedures. The other three use what <paramref name="ReadData"/> defines.</summary>
internal sealed record LoweredProgram(
    Code ReadData,
    Procedure Density,
    Procedure Generate,
    Procedure ReadInitialValues
);

/// <summary>Code that takes the unconstrained coordinates.</summary>
internal sealed record Procedure(Code Code, Storage Theta);

/// <summary>Lowers a checked program to scalar loops, with every function inlined. This file holds the blocks.</summary>
internal sealed partial class Lowerer(
    SourceText source,
    FunctionTable functions,
    DiagnosticBag diagnostics,
    bool readsTarget
)
{
    private readonly IrBuilder ir = new();
    private readonly Dictionary<Declaration, Atom[]> sizesByDeclaration = new(ReferenceEqualityComparer.Instance);
    private Frame frame = new(null, null);
    private Storage? targetSoFar;

    /// <summary>Null if an error was reported.</summary>
    public LoweredProgram? Lower(ProgramSyntax program)
    {
        try
        {
            Code readData = ir.Body(() => ReadData(program));
            return new(
                readData,
                Procedure(theta => Density(program, theta)),
                Procedure(theta => Generate(program, theta)),
                Procedure(theta => ReadInitialValues(program, theta))
            );
        }
        catch (GiveUpException)
        {
            return null;
        }
    }

    private Procedure Procedure(Action<Storage> lower)
    {
        var theta = new Storage(IrType.Real, StorageKind.Buffer, "theta");
        return new(
            ir.Body(() =>
            {
                // A running total costs the fusing of loops with their reverse sweeps, so only programs that read it keep one.
                targetSoFar = readsTarget ? ir.Cell(IrType.Real, 0, "targetSoFar") : null;
                lower(theta);
                if (targetSoFar is not null)
                    ir.AddTarget(ir.Load(targetSoFar));
            }),
            theta
        );
    }

    private void ReadData(ProgramSyntax program)
    {
        foreach (Declaration declaration in program.Declarations(BlockKind.Data))
        {
            At(declaration.Span);
            Value value = Read(declaration);
            Validate(declaration, value);
            frame.Variables[declaration.Symbol!] = value;
        }

        LowerBlock(program, BlockKind.TransformedData);
        Atom coordinates = 0;
        foreach (Declaration declaration in program.Outputs)
        {
            At(declaration.Span);
            Atom[] sizes = sizesByDeclaration[declaration] = SizesOf(declaration);
            Act($"DeclareOutput(\"{declaration.Name}\", VariableKind.{KindOf(declaration)}", sizes);
            if (declaration.Symbol!.Block == BlockKind.Parameters)
                coordinates = LayOut(declaration, coordinates);
        }
    }

    private void Density(ProgramSyntax program, Storage theta)
    {
        LowerParameters(program, theta);
        LowerSequence([.. program[BlockKind.Model]]);
    }

    private void Generate(ProgramSyntax program, Storage theta)
    {
        LowerParameters(program, theta);
        WriteOutputs(program.Declarations(BlockKind.Parameters, BlockKind.TransformedParameters));
        LowerBlock(program, BlockKind.GeneratedQuantities);
        WriteOutputs(program.Declarations(BlockKind.GeneratedQuantities));
    }

    private void LowerParameters(ProgramSyntax program, Storage theta)
    {
        theta.IsSettled = true;
        foreach (Declaration declaration in program.Declarations(BlockKind.Parameters))
            Constrain(declaration, theta);
        LowerBlock(program, BlockKind.TransformedParameters);
    }

    private void ReadInitialValues(ProgramSyntax program, Storage theta)
    {
        foreach (Declaration declaration in program.Declarations(BlockKind.Parameters))
        {
            At(declaration.Span);
            var given = new Temp(IrType.Bool);
            ir.Append(new Effect(EffectKind.Computes, $"IsGiven(\"{declaration.Name}\")", [], given));
            ir.If(given, () => Unconstrain(declaration, Read(declaration), theta));
            Constrain(declaration, theta);
        }
    }

    /// <summary>Lowers a block's statements, then checks its variables against their declarations.</summary>
    private void LowerBlock(ProgramSyntax program, BlockKind block)
    {
        LowerSequence([.. program[block]]);
        foreach (Declaration declaration in program.Declarations(block))
        {
            At(declaration.Span);
            Value value = frame.Variables[declaration.Symbol!];
            foreach (Storage storage in value.Reads)
                storage.IsSettled = true;
            Validate(
                declaration,
                frame.Variables[declaration.Symbol!] = Named(ir.Materialise(value), declaration.Name)
            );
        }
    }

    private void WriteOutputs(IEnumerable<Declaration> declarations)
    {
        foreach (Declaration declaration in declarations)
        {
            At(declaration.Span);
            Value value = frame.Variables[declaration.Symbol!];
            ir.ForEach(
                value.Sizes,
                indexes =>
                    ir.Append(
                        new Effect(EffectKind.Acts, "Output({0})", [ir.Convert(value.Element(indexes), IrType.Real)])
                    ),
                value.Sizes.Length
            );
        }
    }

    private Value Read(Declaration declaration)
    {
        Atom[] sizes = SizesOf(declaration);
        Storage buffer = ir.Buffer(
            Value.IrTypeOf(declaration.Type),
            declaration.Type.IsScalar ? $"{declaration.Name}_given" : declaration.Name
        );
        ir.Append(new Allocate(buffer, ir.Length(sizes), null));
        ir.Append(
            new Effect(
                EffectKind.Acts,
                $"Read({{0}}, \"{declaration.Name}\", {ir.Line}{Holes(1, sizes.Length)})",
                [buffer, .. sizes],
                Target: buffer
            )
        );
        buffer.IsSettled = true;
        return Named(ir.Materialise(ir.View(declaration.Type, sizes, buffer)), declaration.Name);
    }

    /// <summary>Calls the runtime, closing an unfinished call with further arguments.</summary>
    private void Act(string opening, Atom[] arguments, EffectKind kind = EffectKind.Acts) =>
        ir.Append(new Effect(kind, $"{opening}{Holes(0, arguments.Length)})", arguments));

    private static string Holes(int first, int count) =>
        string.Concat(Enumerable.Range(first, count).Select(i => $", {{{i}}}"));

    private static Value Named(Value value, string name)
    {
        if (value.Type.IsScalar && value.Atom is Temp temp)
            temp.Name ??= name;
        return value;
    }

    /// <summary>Attributes what follows to a place in the user's source. Library code belongs to the line that called it.</summary>
    private void At(TextSpan span)
    {
        if (frame.Signature is { IsUsers: false })
            return;
        ir.Line = source.LineOf(span.Start);
        if (ir.InstructionCount <= Limits.Instructions)
            return;
        diagnostics.TooLarge(span);
        throw new GiveUpException();
    }

    /// <summary>The variables of the program, or of one inlined call.</summary>
    private sealed class Frame(Signature? signature, Frame? caller)
    {
        public Signature? Signature { get; } = signature;

        public Frame? Caller { get; } = caller;

        public int Depth { get; } = caller is null ? 0 : caller.Depth + 1;

        public Dictionary<Symbol, Value> Variables { get; } = [];

        public ResultSlot? Result { get; set; }

        /// <summary>The function's body, then the loops that enclose the current statement.</summary>
        public List<JumpScope> Scopes { get; } = [];
    }

    /// <summary>Jumps become flags: <paramref name="Live"/> guards the rest of a body, and <paramref name="Running"/> a loop's next turn.</summary>
    private sealed record JumpScope(Storage? Live, Storage? Running);

    private sealed class GiveUpException : Exception;
}
