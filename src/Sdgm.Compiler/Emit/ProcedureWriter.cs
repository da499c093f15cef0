using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Emit;

/// <summary>Writes one procedure as C#. This file holds its methods.</summary>
internal sealed partial class ProcedureWriter
{
    private static readonly string[] ParameterNames = ["theta", "thetaAdjoint"];

    private readonly Method method;
    private readonly ClassScope scope;
    private readonly SourceText source;
    private readonly CodeText text;
    private readonly Code code;
    private readonly Names names;
    private readonly ExpressionWriter expressions;
    private readonly Queue<NamedPart> unwrittenParts = [];
    private bool sumsLocally;

    /// <summary>The <paramref name="shared"/> variables are those that other procedures use too.</summary>
    public ProcedureWriter(
        Method method,
        ClassScope scope,
        SourceText source,
        CodeText text,
        IEnumerable<Variable> shared
    )
    {
        this.method = method;
        this.scope = scope;
        this.source = source;
        this.text = text;
        code = Outlining.Apply(method.Code);
        names = new(code, method.Dialect, scope, shared);
        expressions = new(code, names, scope.ChecksBounds);
    }

    public void Write()
    {
        IEnumerable<string> parameters = method.Parameters.Select(
            (parameter, i) => $"{names.ElementTypeOf(parameter)}* {ParameterNames[i]}"
        );
        WriteMethod($"protected override void {method.Name}({string.Join(", ", parameters)})", () =>
        {
            for (int i = 0; i < method.Parameters.Length; i++)
                KeepArgument(method.Parameters[i], ParameterNames[i]);
            WriteOwnCode(code);
        });

        while (unwrittenParts.TryDequeue(out NamedPart? part))
            WriteMethod($"private void {part.Name}()", () => WriteOwnCode(part.Body));
    }

    /// <summary>The instructions that a method holds itself, leaving out the parts that it calls.</summary>
    private static IEnumerable<Instruction> Own(Code body) =>
        body.Where(instruction => instruction is not Part)
            .SelectMany(instruction => instruction.Bodies.SelectMany(Own).Prepend(instruction));

    /// <summary>The variable to which an instruction gives a new value. For a buffer, that is its address.</summary>
    private static Variable? AssignedBy(Instruction instruction) =>
        instruction is Allocate || instruction.Writes is { Kind: StorageKind.Cell }
            ? instruction.Writes
            : instruction.Defines;

    private static bool FitsInRegister(Variable variable) =>
        !variable.IsPerLane || variable is Storage { Kind: StorageKind.Buffer };

    private void KeepArgument(Storage parameter, string argument)
    {
        if (!names.IsField(parameter))
            return;

        string value = scope.ChecksBounds ? $"new {names.TypeOf(parameter)}({argument}, Dimension)" : argument;
        text.Line($"this.{names.Of(parameter)} = {value};");
    }

    private void WriteMethod(string header, Action writeBody)
    {
        citedLine = 0;
        names.StartMethod();
        text.BlankLine();
        if (method.IsHot)
            text.Line("[MethodImpl(MethodImplOptions.AggressiveOptimization)]");
        text.Braces(header, writeBody);
    }

    // The JIT reads a field again after every store through a pointer, so loops over lanes work on locals.
    private void WriteOwnCode(Code body)
    {
        List<Instruction> looped =
            method.Dialect == Dialect.Lanes ? [.. Own(body).OfType<Loop>().SelectMany(loop => Own(loop.Body))] : [];
        IEnumerable<Variable> assigned = body.Flatten().Select(AssignedBy).OfType<Variable>();
        IEnumerable<Variable> fields = looped.SelectMany(Names.MentionedBy).Where(names.IsField);
        foreach (Variable field in fields.Where(FitsInRegister).Except(assigned))
            text.Line($"{names.TypeOf(field)} {names.Of(field)} = this.{names.Of(field)};");

        sumsLocally = looped.Exists(instruction => instruction is AddTarget);
        if (sumsLocally)
            text.Line("Lanes target = 0.0;");
        WriteAll(body);
        if (sumsLocally)
            text.Line("LogDensity += target;");
    }

    private sealed record NamedPart(string Name, Code Body);
}
