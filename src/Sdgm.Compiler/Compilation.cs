using System.Runtime.ExceptionServices;
using Sdgm.Compiler.Differentiation;
using Sdgm.Compiler.Emit;
using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Lowering;
using Sdgm.Compiler.Optimisation;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Text;

namespace Sdgm.Compiler;

/// <summary>The way from source to C#, top to bottom.</summary>
internal sealed record Compilation(string CSharp, IReadOnlyList<Diagnostic> Warnings, IReadOnlyList<Method> Methods)
{
    // Every stage recurses on the tree. This is room for the deepest that the limits allow; only what is used is committed.
    private const int StackBytes = 512 << 20;

    /// <summary>Throws <see cref="CompilationException"/> if the source has errors.</summary>
    public static Compilation Of(SourceText source) => OnLargeStack(() => Translate(source));

    public static T OnLargeStack<T>(Func<T> work)
    {
        T? result = default;
        ExceptionDispatchInfo? failure = null;
        var thread = new Thread(
            () =>
            {
                try
                {
                    result = work();
                }
                catch (Exception exception)
                {
                    failure = ExceptionDispatchInfo.Capture(exception);
                }
            },
            StackBytes
        );
        thread.Start();
        thread.Join();
        failure?.Throw();
        return result!;
    }

    private static Compilation Translate(SourceText source)
    {
        var diagnostics = new DiagnosticBag();
        T Succeeded<T>(T? result) =>
            result is null || diagnostics.HasErrors
                ? throw new CompilationException(source, diagnostics.Errors)
                : result;

        ProgramSyntax syntax = Succeeded(SourceParser.ParseProgram(source.Text, diagnostics));
        var functions = new FunctionTable();
        var checker = new Checker(functions, diagnostics);
        ProgramSyntax program = Succeeded(checker.CheckProgram(syntax));
        LoweredProgram lowered = Succeeded(
            new Lowerer(source, functions, diagnostics, checker.ReadsTarget).Lower(program)
        );

        (Code density, Storage theta) = (DeadCode.Remove(lowered.Density.Code), lowered.Density.Theta);
        Variation.Mark(density, theta);
        (Code prepare, Code value) = DataSlice.Split(Hoisting.Apply(Masking.Apply(density)));
        var thetaAdjoint = new Storage(IrType.Real, StorageKind.Buffer, "d_theta") { IsWide = true };
        Code both = DeadCode.Remove(ReverseMode.Differentiate(value, theta, thetaAdjoint), thetaAdjoint);

        Procedure generate = lowered.Generate,
            initial = lowered.ReadInitialValues;
        Method[] methods =
        [
            new("ReadData", Dialect.Scalar, WithoutTarget(lowered.ReadData), []),
            new("Prepare", Dialect.Scalar, prepare, []),
            new("Value", Dialect.Lanes, RowProducts.Apply(value), [theta], IsHot: true),
            new(
                "Gradient",
                Dialect.Lanes,
                RowProducts.Apply(DeadCode.Remove(WithoutTarget(both), thetaAdjoint)),
                [theta, thetaAdjoint],
                IsHot: true
            ),
            new("ValueAndGradient", Dialect.Lanes, RowProducts.Apply(both), [theta, thetaAdjoint], IsHot: true),
            new(
                "Generate",
                Dialect.Scalar,
                DeadCode.Remove(WithoutTarget(generate.Code)),
                [generate.Theta],
                IsHot: true
            ),
            new(
                "ReadInitialValues",
                Dialect.Scalar,
                DeadCode.Remove(WithoutTarget(initial.Code), initial.Theta),
                [initial.Theta]
            ),
            new("CheckEachTerm", Dialect.Scalar, CheckingEachTerm(Silent(density)), [theta]),
            new(
                "Trace",
                Dialect.Trace,
                DeadCode.Remove(
                    Silent(value)
                        .Rewrite(instruction => instruction is Check { Condition.IsWide: true } ? null : instruction)
                ),
                [theta]
            ),
        ];
        return new(ModelWriter.Write(source, program, methods), diagnostics.Warnings, methods);
    }

    private static Code WithoutTarget(Code code) =>
        code.Rewrite(instruction => instruction is AddTarget ? null : instruction);

    private static Code Silent(Code code) =>
        code.Rewrite(instruction =>
            instruction is Effect { Format: "Print()" } print ? print with { Format = "Discard()" } : instruction
        );

    private static Code CheckingEachTerm(Code code) =>
        code.Rewrite(instruction =>
            instruction is AddTarget add
                ? new Effect(EffectKind.Acts, $"CheckTerm({add.Line}, {{0}})", [add.Value]) { Line = add.Line }
                : instruction
        );
}
