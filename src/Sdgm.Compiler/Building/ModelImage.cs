using System.Reflection;
using System.Runtime.Loader;
using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Building;

/// <summary>All that compiling a source gives.</summary>
internal sealed class ModelImage(string csharp, ProgramWarnings warnings, byte[] assembly)
{
    private readonly Lazy<Type> modelType = new(() => LoadModelType(assembly));

    public string CSharp { get; } = csharp;

    public ProgramWarnings Warnings { get; } = warnings;

    public byte[] Assembly { get; } = assembly;

    public static ModelImage Build(SourceText source, CompilerOptions options)
    {
        var compilation = Compilation.Of(source, options);
        byte[] built = LargeStack.Run(() => RoslynBuilder.Build(compilation.CSharp));
        return new(compilation.CSharp, compilation.Warnings, built);
    }

    public CompiledModel CreateModel()
    {
        var model = (CompiledModel)Activator.CreateInstance(modelType.Value)!;
        model.PriorLines = Warnings.PriorLines;
        return model;
    }

    // Every model's assembly has the same name, so each needs a context of its own.
    private static Type LoadModelType(byte[] image)
    {
        Type[] types = new ModelContext().LoadFromStream(new MemoryStream(image)).GetTypes();
        return Array.Find(types, type => type.BaseType == typeof(CompiledModel))!;
    }

    private sealed class ModelContext : AssemblyLoadContext
    {
        protected override Assembly? Load(AssemblyName assemblyName) =>
            assemblyName.Name == "Sdgm.Runtime" ? typeof(CompiledModel).Assembly : null;
    }
}
