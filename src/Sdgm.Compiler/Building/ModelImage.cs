using System.Runtime.Loader;
using Sdgm.Compiler.Text;
using Sdgm.Runtime;

namespace Sdgm.Compiler.Building;

/// <summary>All that compiling a source gives.</summary>
internal sealed class ModelImage(string csharp, IReadOnlyList<Diagnostic> warnings, byte[] assembly)
{
    // Every model's assembly has the same name, so each needs a context of its own.
    private readonly Lazy<Type> modelType = new(() =>
        Array.Find(new ModelContext().LoadFromStream(new MemoryStream(assembly)).GetTypes(), type =>
            type.BaseType == typeof(CompiledModel)
        )!
    );

    public string CSharp { get; } = csharp;

    public IReadOnlyList<Diagnostic> Warnings { get; } = warnings;

    public byte[] Assembly { get; } = assembly;

    public static ModelImage Build(SourceText source)
    {
        var compilation = Compilation.Of(source);
        return new(
            compilation.CSharp,
            compilation.Warnings,
            Compilation.OnLargeStack(() => RoslynBuilder.Build(compilation.CSharp))
        );
    }

    public CompiledModel CreateModel() => (CompiledModel)Activator.CreateInstance(modelType.Value)!;

    private sealed class ModelContext : AssemblyLoadContext
    {
        protected override System.Reflection.Assembly? Load(System.Reflection.AssemblyName assemblyName) =>
            assemblyName.Name == "Sdgm.Runtime" ? typeof(CompiledModel).Assembly : null;
    }
}
