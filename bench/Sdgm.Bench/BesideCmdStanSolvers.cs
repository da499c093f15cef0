using System.Diagnostics;
using System.Text.Json.Nodes;
using SdgmLang;

namespace Sdgm.Bench;

/// <summary>
/// The values and gradients of generated ODEs, ours and CmdStan's, at default tolerances. The reference is CmdStan at
/// tolerances of 1e-12, started again at each dose, so that it meets no switch.
/// </summary>
internal sealed class BesideCmdStanSolvers(Runner runner)
{
    private const int SystemsOfEachKind = 20;

    // A value that is off by this share has lost a dose, or a good part of one.
    private const double MissedDose = 1e-2;

    // In the order of the program's own numbers, which start from one.
    private static readonly string[] Solvers = ["ode_rk45", "ode_bdf", "ode_adams"];

    private static readonly SystemKind[] Kinds =
    [
        new("Stiff") { IsStiff = true },
        new("At rest") { IsAtRest = true },
        new("Infusions of 2 h", Doses: 4, Duration: 2),
        new("Infusions of 3 min", Doses: 3, Duration: 0.05),
        new("Stiff, infusions of 2 h", Doses: 4, Duration: 2) { IsStiff = true },
        new("Bell curves of 1 h", Doses: 3) { IsSmooth = true },
        new("Infusions with a lag", Doses: 4, Duration: 2) { HasLag = true },
    ];

    public void Run()
    {
        if (Environment.GetEnvironmentVariable("CMDSTAN") is not { Length: > 0 } cmdStan)
        {
            Console.Error.WriteLine("The section 'solvers' is left out: set CMDSTAN to the folder of a CmdStan.");
            return;
        }

        string source = runner.InRoot("bench/compartments.stan");
        string executable = Build(cmdStan, source);
        Model model = Model.CompileFile(source);
        Markdown.Header(
            "Systems",
            "Solver",
            "Failed: ours / CmdStan",
            "Missed a dose",
            "Largest error of a value",
            "Of a gradient"
        );
        foreach (SystemKind kind in Kinds)
            Compare(kind, model, executable);
    }

    /// <summary>The executable is kept among the build's outputs, so that make compiles it only once.</summary>
    private string Build(string cmdStan, string source)
    {
        string folder = Directory.CreateDirectory(runner.InRoot("artifacts/cmdstan")).FullName;
        string copy = Path.Combine(folder, Path.GetFileName(source));
        if (!File.Exists(copy) || File.ReadAllText(copy) != File.ReadAllText(source))
            File.Copy(source, copy, overwrite: true);

        string executable = Path.ChangeExtension(copy, null);
        return Start("make", "-C", cmdStan, executable) is { } errors
            ? throw new InvalidOperationException($"CmdStan could not build {copy}:\n{errors}")
            : executable;
    }

    private void Compare(SystemKind kind, Model model, string executable)
    {
        CompartmentSystem[] systems =
        [
            .. Enumerable.Range(1, SystemsOfEachKind).Select(seed => new CompartmentSystem(kind, seed)),
        ];
        Point[] references =
        [
            .. systems.Select(system =>
                OfCmdStan(executable, system, solver: 0) ?? throw new InvalidOperationException("a reference failed")
            ),
        ];

        // An explicit solver would take CmdStan hours on a stiff system.
        foreach (string name in Solvers.Where(name => !kind.IsStiff || name == "ode_bdf"))
        {
            int solver = Array.IndexOf(Solvers, name) + 1;
            Errors ours = Errors.Of(systems.Select(system => OfOurs(model, system, solver)), references);
            Errors theirs = Errors.Of(systems.Select(system => OfCmdStan(executable, system, solver)), references);
            Markdown.Row(
                kind.Name,
                $"`{name}`",
                $"{ours.Failed} / {theirs.Failed}",
                kind.Doses == 0 ? "" : $"{ours.Missed} / {theirs.Missed}",
                $"{ours.Value:0e0} / {theirs.Value:0e0}",
                $"{ours.Gradient:0e0} / {theirs.Gradient:0e0}"
            );
        }
    }

    private string Write(string name, JsonNode content)
    {
        string path = runner.InScratch(name);
        File.WriteAllText(path, content.ToJsonString());
        return path;
    }

    private Point? OfOurs(Model model, CompartmentSystem system, int solver)
    {
        BoundModel bound = model.Bind(new ModelData().AddFile(Write("system.json", system.Data(solver))));
        (double value, double[] gradient) = bound.Evaluate(new double[system.Dimension]);
        return double.IsFinite(value) ? new(value, gradient) : null;
    }

    private Point? OfCmdStan(string executable, CompartmentSystem system, int solver)
    {
        JsonArray zeros = [.. Enumerable.Range(0, system.Dimension).Select(_ => JsonValue.Create(0))];
        string point = Write("point.json", new JsonObject { ["params_r"] = zeros });
        string data = Write("system.json", system.Data(solver));
        string output = runner.InScratch("log_prob.csv");
        string[] method = ["log_prob", $"unconstrained_params={point}"];
        if (
            Start(executable, [.. method, "data", $"file={data}", "output", $"file={output}", "sig_figs=17"])
            is not null
        )
            return null;

        double[] row = [.. File.ReadLines(output).Last(line => !line.StartsWith('#')).Split(',').Select(double.Parse)];
        return new(row[0], row[1..]);
    }

    /// <summary>Null if the program succeeds, and otherwise its errors.</summary>
    private static string? Start(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using Process process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? null : errors.Result;
    }

    private sealed record Point(double Value, double[] Gradient);

    /// <summary>An error is relative to the reference's value, or to the largest entry of its gradient.</summary>
    private sealed record Errors(int Failed, int Missed, double Value, double Gradient)
    {
        public static Errors Of(IEnumerable<Point?> results, Point[] references)
        {
            List<double> ofValues = [0];
            List<double> ofGradients = [0];
            int failed = 0;
            foreach ((Point? found, Point right) in results.Zip(references))
            {
                if (found is null)
                {
                    failed++;
                    continue;
                }

                ofValues.Add(Math.Abs(found.Value / right.Value - 1));
                double gap = found.Gradient.Zip(right.Gradient, (a, b) => Math.Abs(a - b)).Max();
                ofGradients.Add(gap / right.Gradient.Max(Math.Abs));
            }

            return new(failed, ofValues.Count(error => error > MissedDose), ofValues.Max(), ofGradients.Max());
        }
    }
}
