using Sdgm.Compiler.Emit;
using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Lints;
using Sdgm.Compiler.Lowering;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Text;

namespace Sdgm.Compiler;

/// <summary>The way from source to C#, top to bottom.</summary>
internal sealed record Compilation(
    CheckedProgram Program,
    IReadOnlyList<Method> Methods,
    string CSharp,
    ProgramWarnings Warnings
)
{
    /// <summary>Throws <see cref="CompilationException"/> if the source has errors.</summary>
    public static Compilation Of(SourceText source, CompilerOptions options) =>
        LargeStack.Run(() => Translate(source, options));

    private static Compilation Translate(SourceText source, CompilerOptions options)
    {
        var diagnostics = new DiagnosticBag();
        var functions = new FunctionTable(Builtins.ByName);

        ProgramSyntax syntax = Succeeded(SourceParser.ParseProgram(source.Text, diagnostics));
        CheckedProgram program = Succeeded(new Checker(functions, diagnostics).CheckProgram(syntax));
        var lowerer = new Lowerer(program, source, functions, diagnostics) { HasJacobian = options.HasJacobian };
        LoweredProgram lowered = Succeeded(lowerer.Lower());
        Method[] methods = new Passes(lowered, options.VerifiesIr).Run();
        string csharp = ModelWriter.Write(source, program, methods, options.ChecksBounds);
        return new(program, methods, csharp, Linter.Run(program, source, diagnostics.Warnings));

        T Succeeded<T>(T? result) =>
            result is null || diagnostics.HasErrors
                ? throw new CompilationException(source, diagnostics.Errors)
                : result;
    }
}
