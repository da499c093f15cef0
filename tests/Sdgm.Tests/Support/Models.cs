using System.Collections.Concurrent;
using System.Globalization;
using System.Runtime.CompilerServices;
using Sdgm.Compiler;
using Sdgm.Compiler.Building;
using Sdgm.Compiler.Text;
using Sdgm.Data.Binding;
using Sdgm.Data.Readers;
using Sdgm.Data.Text;
using Sdgm.Data.Values;

namespace Sdgm.Tests;

/// <summary>Short ways to compile, bind and evaluate programs. The IR is verified in all of them.</summary>
internal static class Models
{
    private static readonly ConcurrentDictionary<(string Source, bool ChecksBounds), ModelImage> Images = [];

    public static string Root { get; } = FindRoot();

    public static IEnumerable<int> AllLanes => Enumerable.Range(0, Lanes.Count);

    [ModuleInitializer]
    public static void Initialise()
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
        string cache = Directory.CreateTempSubdirectory("sdgm-cache").FullName;
        Environment.SetEnvironmentVariable("SDGM_CACHE", cache);
        Environment.SetEnvironmentVariable("SDGM_VERIFY_IR", "1");
        AppDomain.CurrentDomain.ProcessExit += (_, _) => Directory.Delete(cache, recursive: true);
        DiffEngine.DiffRunner.Disabled = true;
        DerivePathInfo((_, project, type, method) => new(Path.Combine(project, "Snapshots"), type.Name, method.Name));
    }

    public static Compilation Translate(string source) =>
        Compilation.Of(new SourceText(source, "model.sdgm"), new(VerifiesIr: true, ChecksBounds: false));

    public static ModelImage Build(string source, bool checksBounds) =>
        ModelImage.Build(new SourceText(source, "model.sdgm"), new(VerifiesIr: true, checksBounds));

    public static DataSet DataOf(string json)
    {
        var data = new DataSet();
        foreach ((string name, DataValue value) in JsonFormat.ReadObject("data.json", json))
            data.Add(name, value);
        return data;
    }

    public static CompiledModel Instantiate(ModelImage image, string json)
    {
        CompiledModel model = image.CreateModel();
        model.Bind(DataOf(json), seed: 1);
        return model;
    }

    /// <summary>
    /// The generated model in its fast form, bound to JSON data, once it agrees with the checked form.
    /// </summary>
    public static CompiledModel Load(string source, string json = "{}")
    {
        Numerical.FormsAgree(LoadForm(source, json, checksBounds: true), LoadForm(source, json, checksBounds: false));
        return LoadForm(source, json, checksBounds: false);
    }

    public static CompiledModel LoadForm(string source, string json, bool checksBounds) =>
        Instantiate(Images.GetOrAdd((source, checksBounds), _ => Build(source, checksBounds)), json);

    /// <summary>The same through the public API.</summary>
    public static BoundModel Bind(string source, string json = "{}", Action<string>? print = null)
    {
        using var folder = new Folder();
        return Model.Compile(source).Bind(new ModelData().AddFile(folder.Write("data.json", json)), print: print);
    }

    public static BoundModel Example(string name)
    {
        string folder = Path.Combine(Root, "examples", name);
        ModelData data = new ModelData().AddFile(Path.Combine(folder, "data.csv"));
        return Model.CompileFile(Path.Combine(folder, "model.sdgm")).Bind(data);
    }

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
        var gradient = new LaneArray(point.Length);
        Lanes value = model.Evaluate(InAllLanes(point), gradient, Wanted.ValueAndGradient);
        return (value[0], PointIn(gradient, 0));
    }

    /// <summary>Has the model evaluate its own ranges of rows, last first.</summary>
    public static void CutIntoRanges(CompiledModel model, int count) => model.CutIntoRanges(count, (units, work) =>
        {
            for (int unit = units - 1; unit >= 0; unit--)
                work(unit, model);
        });

    public static LaneArray InAllLanes(double[] point)
    {
        var lanes = new LaneArray(point.Length);
        for (int i = 0; i < point.Length; i++)
            lanes[i] = point[i];
        return lanes;
    }

    public static double[] PointIn(LaneArray points, int lane) =>
        [.. Enumerable.Range(0, points.Length).Select(i => points[i][lane])];

    public static LaneArray RandomPoints(int dimension, int seed, double sd = 0.7)
    {
        var points = new LaneArray(dimension);
        new RandomSource(seed, RandomPurpose.Start).FillNormal(points.Span);
        foreach (ref Lanes point in points.Span)
            point *= sd;
        return points;
    }

    /// <summary>Relative error, or absolute for values below one. Equal infinities agree.</summary>
    public static void Near(double expected, double actual, double tolerance, string what = "")
    {
        bool isClose =
            double.IsFinite(expected) && Math.Abs(expected - actual) <= tolerance * Math.Max(1, Math.Abs(expected));
        Assert.True(isClose || expected.Equals(actual), $"{what}: expected {expected:R}, but got {actual:R}");
    }

    public static string Json(IEnumerable<double> values) => $"[{string.Join(", ", values.Select(Numbers.Exact))}]";

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "SdgmLang.sln")))
            folder = folder.Parent!;
        return folder.FullName;
    }
}
