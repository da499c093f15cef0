using Sdgm.Compiler.Building;
using Sdgm.Compiler.Text;
using Sdgm.Formats;

namespace SdgmLang;

/// <summary>A compiled program. It holds no data, and may be bound many times and from many threads.</summary>
public sealed class Model
{
    private Model(SourceText source)
    {
        var cache = new ModelCache(ModelCache.DefaultFolder);
        Source = source;
        Image = cache.GetOrBuild(source);
        List<string> warnings = [.. Image.Warnings.Select(source.Render)];
        if (cache.Trouble is not null)
            warnings.Add($"warning: {cache.Trouble}");
        Warnings = warnings;
    }

    /// <summary>The generated C#.</summary>
    public string CSharp => Image.CSharp;

    /// <summary>What the compiler accepted but advises against, ready to show.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal SourceText Source { get; }

    internal ModelImage Image { get; }

    /// <summary>Compiles a program, or finds it in the cache.</summary>
    /// <param name="source">The program, in Stan's syntax.</param>
    /// <param name="path">The name that messages use. Includes are looked for beside it.</param>
    /// <exception cref="SdgmException">The program has errors.</exception>
    public static Model Compile(string source, string path = "model.sdgm") =>
        SdgmException.Translating(null, () => new Model(new(source, path, DataFile.ReadText)));

    /// <summary>Compiles the program in a file, or finds it in the cache.</summary>
    /// <exception cref="SdgmException">The program has errors.</exception>
    public static Model CompileFile(string path) =>
        Compile(SdgmException.Translating(null, () => DataFile.ReadText(path)), path);

    /// <summary>Writes the generated C# to a file, whole or not at all.</summary>
    public void SaveCSharp(string path) => TextOutput.Write(path, CSharp);

    /// <summary>Reads and checks data, and runs the transformed data block.</summary>
    /// <param name="data">The data.</param>
    /// <param name="seed">For any random numbers in the transformed data block.</param>
    /// <param name="print">Takes the lines that the program prints. By default they go to standard error.</param>
    /// <exception cref="SdgmException">The data cannot be read, or breaks its declarations.</exception>
    public BoundModel Bind(ModelData data, long seed = 1, Action<string>? print = null) =>
        SdgmException.Translating(Source, () => new BoundModel(this, data, seed, print ?? Console.Error.WriteLine));
}
