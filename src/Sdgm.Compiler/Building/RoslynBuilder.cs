using System.Globalization;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Emit;

namespace Sdgm.Compiler.Building;

/// <summary>Builds generated C#. Only this class touches Roslyn, so a cached model never loads it.</summary>
internal static class RoslynBuilder
{
    // The framework's reference assemblies are embedded, as Roslyn reads them far sooner than the core library itself.
    private static readonly MetadataReference[] References =
    [
        Embedded("System.Runtime"),
        Embedded("System.Runtime.Intrinsics"),
        MetadataReference.CreateFromFile(typeof(CompiledModel).Assembly.Location),
    ];

    public static byte[] Build(string csharp)
    {
        var options = new CSharpCompilationOptions(
            OutputKind.DynamicallyLinkedLibrary,
            optimizationLevel: OptimizationLevel.Release,
            allowUnsafe: true,
            concurrentBuild: false,
            deterministic: true,
            warningLevel: 0
        );
        var compilation = CSharpCompilation.Create(
            "SdgmModel",
            [CSharpSyntaxTree.ParseText(csharp)],
            References,
            options
        );
        using var image = new MemoryStream();
        EmitResult result = compilation.Emit(image);
        if (result.Success)
            return image.ToArray();
        Diagnostic first = result.Diagnostics.First(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error);
        string cause = first.GetMessage(CultureInfo.InvariantCulture);
        string line = csharp.Split('\n')[first.Location.GetLineSpan().StartLinePosition.Line].Trim();
        throw new InvalidOperationException($"the generated C# does not compile: {cause}, at: {line}");
    }

    private static PortableExecutableReference Embedded(string name) =>
        MetadataReference.CreateFromStream(
            typeof(RoslynBuilder).Assembly.GetManifestResourceStream($"framework/{name}")!
        );
}
