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

/// <summary>
/// Lowers a checked program to scalar loops, with every function inlined. This file holds the blocks.
/// </summary>
internal sealed partial class Lowerer(
    CheckedProgram program,
    SourceText source,
    FunctionTable functions,
    DiagnosticBag diagnostics
)
{
    private readonly IrBuilder ir = new();
    private readonly Dictionary<Symbol, Atom[]> sizesOfOutputs = [];
    private readonly Truncations truncations = new(functions);
    private Frame frame = new(null, null);
    private Storage? targetSoFar;

    /// <summary>Null if an error was reported.</summary>
    public LoweredProgram? Lower()
    {
        try
        {
            return new(ir.Body(ReadData), Procedure(Density), Procedure(Generate), Procedure(ReadInitialValues));
        }
        catch (GiveUpException)
        {
            return null;
        }
    }

    /// <summary>Whether the density is that of the unconstrained coordinates.</summary>
    public bool HasJacobian { get; init; } = true;

    private static Value Named(Value value, string name)
    {
        if (value.Type.IsScalar && value.Atom is Temp temp)
            temp.Name ??= name;
        return value;
    }

    private static bool IsAssignedIn(IEnumerable<CheckedStatement> statements, Symbol symbol) =>
        symbol.IsReassigned && statements.Any(statement => Mutation.Assigns(statement, symbol));

    private Procedure Procedure(Action<Storage> lower)
    {
        var theta = new Storage(IrType.Real, StorageKind.Buffer, "theta");
        Code code = ir.Body(() =>
        {
            // A running total keeps loops from fusing with their reverse sweeps, so only programs that read it have
            // one.
            targetSoFar = program.ReadsTarget ? ir.Cell(IrType.Real, 0, "targetSoFar") : null;
            lower(theta);
            if (targetSoFar is not null)
                ir.AddTarget(ir.Load(targetSoFar));
        });
        return new(code, theta);
    }

    private void ReadData()
    {
        foreach (CheckedDeclaration declaration in program.Declarations(BlockKind.Data))
        {
            At(declaration.Span);
            Value value = Read(declaration);
            Validate(declaration, value);
            frame.Variables[declaration.Symbol] = value;
        }

        LowerBlock(BlockKind.TransformedData);
        DeclareOutputs();
    }

    private void DeclareOutputs()
    {
        Atom outputs = 0;
        Atom coordinates = 0;
        foreach (CheckedDeclaration declaration in program.Outputs)
        {
            At(declaration.Span);
            Atom[] sizes = SizesOf(declaration);
            sizesOfOutputs[declaration.Symbol] = sizes;

            string tooMany = $"'{declaration.Name}' adds {{1}} outputs to {{0}}, and an int cannot count them all";
            outputs = ir.CheckedSum(outputs, ir.Length(sizes), tooMany);
            ir.Invoke(
                Intrinsics.DeclareOutput,
                [new TextConstant(declaration.Name), (int)KindOf(declaration), .. sizes]
            );
            if (declaration.Symbol.Block == BlockKind.Parameters)
                coordinates = LayOut(declaration, coordinates);
        }
    }

    private void Density(Storage theta)
    {
        LowerParameters(theta);
        LowerSequence([.. program.Blocks[BlockKind.Model]]);
    }

    private void Generate(Storage theta)
    {
        LowerParameters(theta);
        WriteOutputs(program.Declarations(BlockKind.Parameters, BlockKind.TransformedParameters));
        // Each quantity is written once it is final, so that a later rejection does not take it too.
        IReadOnlyList<CheckedStatement> statements = program.Blocks[BlockKind.GeneratedQuantities];
        truncations.Read(statements);
        var unwritten = new Queue<CheckedDeclaration>();
        for (int i = 0; i < statements.Count; i++)
        {
            Lower(statements[i]);
            if (statements[i] is CheckedDeclaration declared)
                unwritten.Enqueue(declared);
            while (
                unwritten.TryPeek(out CheckedDeclaration? next) && !IsAssignedIn(statements.Skip(i + 1), next.Symbol)
            )
            {
                Finish(next);
                WriteOutputs([unwritten.Dequeue()]);
            }
        }
    }

    private void LowerParameters(Storage theta)
    {
        theta.IsFinal = true;
        foreach (CheckedDeclaration declaration in program.Declarations(BlockKind.Parameters))
            Constrain(declaration, theta);
        LowerBlock(BlockKind.TransformedParameters);
    }

    // Each parameter is constrained again at once, because the bounds of a later one may use it.
    private void ReadInitialValues(Storage theta)
    {
        foreach (CheckedDeclaration declaration in program.Declarations(BlockKind.Parameters))
        {
            At(declaration.Span);
            Atom isGiven = ir.InvokeFor(IrType.Bool, Intrinsics.IsGiven, new TextConstant(declaration.Name));
            ir.If(isGiven, () => Unconstrain(declaration, Read(declaration), theta));
            Constrain(declaration, theta);
        }
    }

    /// <summary>Lowers a block's statements, then checks its variables against their declarations.</summary>
    private void LowerBlock(BlockKind block)
    {
        LowerSequence([.. program.Blocks[block]]);
        foreach (CheckedDeclaration declaration in program.Declarations(block))
            Finish(declaration);
    }

    /// <summary>Checks a block's variable that nothing will change any more.</summary>
    private void Finish(CheckedDeclaration declaration)
    {
        At(declaration.Span);
        Value variable = frame.Variables[declaration.Symbol];
        foreach (Storage storage in variable.Reads)
            storage.IsFinal = true;

        Value value = Named(ir.Materialise(variable), declaration.Name);
        frame.Variables[declaration.Symbol] = value;
        Validate(declaration, value);
    }

    private void WriteOutputs(IEnumerable<CheckedDeclaration> declarations)
    {
        foreach (CheckedDeclaration declaration in declarations)
        {
            At(declaration.Span);
            Value value = frame.Variables[declaration.Symbol];
            void Output(Atom[] indexes) => ir.Invoke(Intrinsics.Output, ir.ToReal(value.Element(indexes)));
            ir.ForEach(value.Sizes, Output, columnMajorAxes: value.Sizes.Length);
        }
    }

    /// <summary>A variable from the data, or from the initial values.</summary>
    private Value Read(CheckedDeclaration declaration)
    {
        Atom[] sizes = SizesOf(declaration);
        string name = declaration.Name;
        Storage buffer = ir.Buffer(
            Value.IrTypeOf(declaration.Type),
            declaration.Type.IsScalar ? $"{name}_given" : name
        );
        ir.Append(new Allocate(buffer, ir.Length(sizes), null));
        ir.Invoke(Intrinsics.Read, [buffer, new TextConstant(name), .. sizes]);
        buffer.IsFinal = true;
        return Named(ir.Materialise(ir.View(declaration.Type, sizes, buffer)), name);
    }

    /// <summary>Attributes what follows to a place in the source. Library code belongs to its caller's line.</summary>
    private void At(TextSpan span)
    {
        if (frame.IsLibrary)
            return;

        ir.Line = source.LineOf(span.Start);
        if (ir.InstructionCount > Limits.Instructions)
        {
            diagnostics.TooLarge(span);
            throw new GiveUpException();
        }
    }

    private sealed class GiveUpException : Exception;
}
