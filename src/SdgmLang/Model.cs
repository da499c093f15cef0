using Sdgm.Compiler.Building;
using Sdgm.Compiler.Text;
using Sdgm.Data.Readers;
using Sdgm.Formulas.Programs;
using Sdgm.Output.Folders;
using Sdgm.Output.Formats;

namespace SdgmLang;

/// <summary>A compiled program. It holds no data, and may be bound many times and from many threads.</summary>
public sealed class Model
{
    private Model(SourceText source, bool hasJacobian, bool isFromFormula = false)
    {
        HasJacobian = hasJacobian;
        var cache = new ModelCache(ModelCache.DefaultFolder);
        Source = isFromFormula ? source.Hidden() : source;
        Image = SdgmException.Translating(Source, () => cache.GetOrBuild(source, hasJacobian));
        List<ModelDiagnostic> warnings =
        [
            .. Image.Warnings.Certain.Select(warning => new ModelDiagnostic(warning, Source)),
        ];
        if (cache.Trouble is { } trouble)
            warnings.Add(new(ModelSeverity.Warning, DiagnosticKinds.Cache, trouble, $"warning: {trouble}"));
        Diagnostics = warnings;
        Warnings = warnings.ConvertAll(warning => warning.ToString());
    }

    /// <summary>The names of the likelihoods that a formula may have.</summary>
    public static IReadOnlyList<string> Likelihoods => [.. Likelihood.All.Select(likelihood => likelihood.Name)];

    /// <summary>The program, with each include in its place.</summary>
    public string Program => Source.Text;

    /// <summary>The files that it includes.</summary>
    public IReadOnlyList<string> IncludedFiles => [.. Source.IncludedFiles];

    /// <summary>Its data and its outputs, in the order declared.</summary>
    public IReadOnlyList<ModelVariable> Variables
    {
        get
        {
            CompiledModel model = Image.CreateModel();
            static ModelVariable In(string block, VariableDeclaration each) =>
                new(each.Name, block, each.IsInteger, each.Sizes.Length);
            return
            [
                .. model.DataDeclarations.Select(each => In("data", each)),
                .. model.OutputDeclarations.Select(each => In(NameOf(each.Block), each)),
            ];
        }
    }

    /// <summary>The generated C#.</summary>
    public string CSharp => Image.CSharp;

    /// <summary>What the compiler accepted but advises against, likely mistakes included, ready to show.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The same warnings as data. Errors are in <see cref="SdgmException.Diagnostics"/>.</summary>
    public IReadOnlyList<ModelDiagnostic> Diagnostics { get; }

    internal SourceText Source { get; }

    internal ModelImage Image { get; }

    internal bool HasJacobian { get; }

    internal bool IsFromFormula => !Source.IsShown;

    /// <summary>Compiles a program, or finds it in the cache.</summary>
    /// <param name="source">The program, in Stan's syntax.</param>
    /// <param name="path">The name that messages use. Includes are looked for beside it.</param>
    /// <exception cref="SdgmException">The program has errors.</exception>
    public static Model Compile(string source, string path = "model.sdgm") => Compile(source, path, new());

    /// <inheritdoc cref="Compile(string, string)"/>
    public static Model Compile(string source, string path, CompileOptions options) =>
        SdgmException.Translating(null, () =>
            new Model(new(source, path, DataFile.ReadText, options.IncludePaths), options.Jacobian)
        );

    /// <summary>
    /// Writes and compiles the program of a formula in lme4's syntax. It can be bound to any table like this one.
    /// </summary>
    /// <param name="formula">Such as <c>reaction ~ days + (1 + days | subject)</c>.</param>
    /// <param name="data">The table. The program remembers the options that it is read with.</param>
    /// <param name="likelihood">One of <see cref="Likelihoods"/>.</param>
    /// <exception cref="SdgmException">The formula is wrong, or does not suit the table.</exception>
    public static Model FromFormula(string formula, ModelData data, string likelihood = "gaussian")
    {
        Likelihood chosen = Likelihood.All.FirstOrDefault(each => each.Name == likelihood)
            ?? throw new ArgumentException(
                $"There is no likelihood '{likelihood}'. They are {string.Join(", ", Likelihoods)}.",
                nameof(likelihood)
            );
        return OfFormula(SdgmException.Translating(null, () => ProgramWriter.Write(formula, chosen, data.Request)));
    }

    /// <summary>
    /// A private folder, beside the compiled models, for files that are safe to delete. Null if there is none.
    /// </summary>
    public static string? CacheFolder(string name) => new ModelCache(ModelCache.DefaultFolder).Subfolder(name);

    /// <summary>Compiles the program in a file, or finds it in the cache.</summary>
    /// <exception cref="SdgmException">The program has errors.</exception>
    public static Model CompileFile(string path) => CompileFile(path, new());

    /// <inheritdoc cref="CompileFile(string)"/>
    public static Model CompileFile(string path, CompileOptions options) =>
        Compile(SdgmException.Translating(null, () => DataFile.ReadText(path)), path, options);

    /// <summary>Writes the program to a file, whole or not at all.</summary>
    public void SaveProgram(string path) => TextOutput.Write(path, Program);

    /// <summary>Writes the generated C# to a file, whole or not at all.</summary>
    public void SaveCSharp(string path) => TextOutput.Write(path, CSharp);

    /// <summary>Reads and checks data, and runs the transformed data block.</summary>
    /// <param name="data">The data.</param>
    /// <param name="seed">For any random numbers in the transformed data block.</param>
    /// <param name="print">Takes the lines that the program prints. By default they are dropped.</param>
    /// <exception cref="SdgmException">The data cannot be read, or breaks its declarations.</exception>
    public BoundModel Bind(ModelData data, long seed = 1, Action<string>? print = null) =>
        SdgmException.Translating(Source, () => new BoundModel(this, data, seed, print ?? (_ => { })));

    /// <summary>Compiles a program that a formula wrote, which messages do not point into.</summary>
    internal static Model OfFormula(string program) =>
        SdgmException.Translating(null, () =>
            new Model(new(program.TrimEnd(), OutputFolder.ModelFile), hasJacobian: true, isFromFormula: true)
        );

    private static string NameOf(VariableKind block) =>
        block switch
        {
            VariableKind.TransformedParameter => "transformed parameters",
            VariableKind.GeneratedQuantity => "generated quantities",
            _ => "parameters",
        };
}
