using System.Collections.Concurrent;
using System.Globalization;
using System.Runtime.CompilerServices;
using Sdgm.Compiler;
using Sdgm.Compiler.Building;
using Sdgm.Compiler.Text;
using Sdgm.Formats;
using Sdgm.Runtime;

namespace Sdgm.Tests;

/// <summary>Short ways to compile, bind and evaluate programs.</summary>
internal static class Models
{
    private static readonly ConcurrentDictionary<string, ModelImage> Images = [];

    public static string Root { get; } = FindRoot();

    [ModuleInitializer]
    public static void Initialise()
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
        string cache = Directory.CreateTempSubdirectory("sdgm-cache").FullName;
        Environment.SetEnvironmentVariable("SDGM_CACHE", cache);
        AppDomain.CurrentDomain.ProcessExit += (_, _) => Directory.Delete(cache, recursive: true);
        DiffEngine.DiffRunner.Disabled = true;
        DerivePathInfo((_, project, type, method) => new(Path.Combine(project, "Snapshots"), type.Name, method.Name));
    }

    public static Compilation Translate(string source) => Compilation.Of(new SourceText(source, "model.sdgm"));

    /// <summary>The generated model itself, bound to JSON data.</summary>
    public static CompiledModel Load(string source, string json = "{}")
    {
        CompiledModel model = Images
            .GetOrAdd(source, text => ModelImage.Build(new SourceText(text, "model.sdgm")))
            .CreateModel();
        var data = new DataSet();
        foreach ((string name, DataValue value) in JsonData.ReadObject("data.json", json))
            data.Add(name, value);
        model.Bind(data, seed: 1);
        return model;
    }

    /// <summary>The same through the public API.</summary>
    public static BoundModel Bind(string source, string json = "{}", Action<string>? print = null)
    {
        using var folder = new Folder();
        return Model.Compile(source).Bind(new ModelData().AddFile(folder.Write("data.json", json)), print: print);
    }

    public static BoundModel Example(string name) =>
        Model
            .CompileFile(Path.Combine(Root, "examples", name, "model.sdgm"))
            .Bind(new ModelData().AddFile(Path.Combine(Root, "examples", name, "data.csv")));

    public static string Failure(Func<object> action) => Assert.Throws<SdgmException>(action).Message;

    /// <summary>The outputs of one draw, by name.</summary>
    public static Dictionary<string, double> Outputs(CompiledModel model, params double[] point)
    {
        double[] outputs = new double[model.OutputCount];
        Assert.Null(model.WriteOutputs(point, outputs, new RandomSource(1, RandomPurpose.GeneratedQuantities)));
        return outputs
            .Index()
            .ToDictionary(output => VariableLayout.ElementName(model.Outputs, output.Index), output => output.Item);
    }

    public static (double Value, double[] Gradient) Evaluate(ILogDensity model, params double[] point)
    {
        LaneArray lanes = new(point.Length),
            gradient = new(point.Length);
        for (int i = 0; i < point.Length; i++)
            lanes[i] = point[i];
        return (
            model.Evaluate(lanes, gradient, Wanted.ValueAndGradient)[0],
            [.. point.Select((_, i) => gradient[i][0])]
        );
    }

    public static LaneArray RandomPoints(int dimension, int seed, double spread = 0.7)
    {
        var points = new LaneArray(dimension);
        new RandomSource(seed, RandomPurpose.Start).FillNormal(points.Span);
        foreach (ref Lanes point in points.Span)
            point *= spread;
        return points;
    }

    /// <summary>Relative error, or absolute for values below one. Equal infinities agree.</summary>
    public static void Near(double expected, double actual, double tolerance, string what = "") =>
        Assert.True(
            expected.Equals(actual)
                || Math.Abs(expected - actual) <= tolerance * Math.Max(1, Math.Abs(expected))
                    && double.IsFinite(expected),
            $"{what}: expected {expected:R}, but got {actual:R}"
        );

    public static string Json(IEnumerable<double> values) => $"[{string.Join(", ", values.Select(Numbers.Exact))}]";

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "SdgmLang.sln")))
            folder = folder.Parent!;
        return folder.FullName;
    }
}
