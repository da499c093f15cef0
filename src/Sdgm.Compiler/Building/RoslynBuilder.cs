using System.Globalization;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Emit;
using Sdgm.Runtime;

namespace Sdgm.Compiler.Building;

/// <summary>Builds generated C# in this process. Only this class touches Roslyn, so a cached model never loads it.</summary>
internal static class RoslynBuilder
{
    private static readonly MetadataReference[] References =
    [
        .. ((string[])["System.Private.CoreLib", "System.Runtime", "System.Runtime.Intrinsics"])
            .Select(name => MetadataReference.CreateFromFile(Path.Combine(Path.GetDirectoryName(typeof(object).Assembly.Location)!, $"{name}.dll"))),
        MetadataReference.CreateFromFile(typeof(CompiledModel).Assembly.Location),
    ];

    public static byte[] Build(string csharp)
    {
        var options = new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, optimizationLevel: OptimizationLevel.Release, allowUnsafe: true, deterministic: true, warningLevel: 0);
        var compilation = CSharpCompilation.Create("SdgmModel", [CSharpSyntaxTree.ParseText(csharp)], References, options);
        using var image = new MemoryStream();
        EmitResult result = compilation.Emit(image);
        if (result.Success) return image.ToArray();
        Diagnostic first = result.Diagnostics.First(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error);
        string line = csharp.Split('\n')[first.Location.GetLineSpan().StartLinePosition.Line].Trim();
        throw new InvalidOperationException($"the generated C# does not compile: {first.GetMessage(CultureInfo.InvariantCulture)}, at: {line}");
    }
}
