using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Sdgm.Bench;

/// <summary>What a whole process of sdgmc cost, and the folder that it wrote.</summary>
internal sealed record Measured(double Seconds, double CpuSeconds, double PeakMegabytes, string Folder)
{
    public JsonNode Fit => field ??= JsonNode.Parse(File.ReadAllText(Path.Combine(Folder, "fit.json")))!;

    public Dictionary<string, Marginal> Summary => field ??= Marginal.ReadTable(Path.Combine(Folder, "summary.csv"));

    public bool IsGood => (string?)Fit["verdict"] == "good";

    public double Stage(string name) => (double)Fit["seconds"]![name]!;
}

/// <summary>Runs sdgmc and the peers as separate processes, in a scratch folder with a cache of its own.</summary>
internal sealed class Runner(string root) : IDisposable
{
    private const int Rounds = 3;

    private readonly string scratch = Directory.CreateTempSubdirectory("sdgm-bench").FullName;
    private int runs;

    public string InRoot(string path) => Path.Combine(root, path);

    public string InScratch(string name) => Path.Combine(scratch, name);

    /// <summary>The machine's speed changes from minute to minute, so the two sides of a ratio take turns.</summary>
    public static T[] InRounds<T>(Func<T> round) => [.. Enumerable.Range(0, Rounds).Select(_ => round())];

    public static double Median(IEnumerable<double> values) => Median(values, value => value);

    public static T Median<T>(IEnumerable<T> values, Func<T, double> size)
    {
        T[] sorted = [.. values.OrderBy(size)];
        return sorted[sorted.Length / 2];
    }

    /// <summary>
    /// The fastest of each of several kinds of run, which take turns. A median would depend on which core each run was
    /// given.
    /// </summary>
    public static Measured[] FastestInTurn(int repeats, params Func<Measured>[] kinds)
    {
        Measured[][] rounds = [.. Enumerable.Range(0, repeats).Select(_ => Array.ConvertAll(kinds, kind => kind()))];
        return
        [
            .. Enumerable
                .Range(0, kinds.Length)
                .Select(kind => rounds.Select(round => round[kind]).MinBy(run => run.Seconds)!),
        ];
    }

    /// <summary>
    /// The median of some runs. Unless more threads or cores are asked for, the process is held to one core, its JIT
    /// compiler included.
    /// </summary>
    public Measured Sdgmc(
        string[] arguments,
        int repeats = 1,
        bool emptiesCache = false,
        int threads = 1,
        int cores = 1,
        string? without = null,
        string? checkout = null
    )
    {
        Measured RunOnce()
        {
            runs++;
            string folder = InScratch($"out-{runs}");
            string report = InScratch("time");
            string cache = InScratch(emptiesCache ? $"cache-{runs}" : "cache");
            string[] timing = ["-f", "%U %S %M", "-o", report];
            string[] pinning = ["taskset", "-c", Cores(Math.Max(threads, cores))];
            string[] output = arguments[0] is "compile" or "graph" ? [] : ["--out", folder, "--threads", $"{threads}"];
            string[] command =
            [
                "dotnet",
                Path.Combine(checkout ?? root, "artifacts/tool/Sdgm.Cli.dll"),
                .. arguments,
                .. output,
            ];

            long start = Stopwatch.GetTimestamp();
            Run(
                "/usr/bin/time",
                [.. timing, .. pinning, .. command],
                ("SDGM_CACHE", cache),
                ($"DOTNET_Enable{without ?? "AVX512"}", without is null ? "1" : "0")
            );
            double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
            double[] figures = [.. File.ReadAllText(report).Split(' ').Select(double.Parse)];
            return new(seconds, CpuSeconds: figures[0] + figures[1], PeakMegabytes: figures[2] / 1024, folder);
        }

        return Median(Enumerable.Range(0, repeats).Select(_ => RunOnce()), run => run.Seconds);
    }

    /// <summary>Builds a checkout if it needs it, or else a commit of this repository, and gives the folder.</summary>
    public string Build(string folderOrCommit)
    {
        string checkout = Path.GetFullPath(folderOrCommit);
        if (!Directory.Exists(checkout))
        {
            checkout = InScratch("baseline");
            Run("git", ["clone", "--quiet", root, checkout]);
            Run("git", ["-C", checkout, "checkout", "--quiet", folderOrCommit]);
        }

        Run(Path.Combine(checkout, "sdgmc"), ["--version"]);
        return checkout;
    }

    public void Rscript(string script, params string[] arguments) => Run("Rscript", [InRoot(script), .. arguments]);

    /// <summary>A peer prints its figures as JSON, on its last line.</summary>
    public JsonNode Peer(params string[] arguments)
    {
        string[] command = ["-c", Cores(1), "Rscript", InRoot("bench/peers.R"), .. arguments];
        string output = Run("taskset", command, ("OMP_NUM_THREADS", "1"), ("OPENBLAS_NUM_THREADS", "1"));
        return JsonNode.Parse(output.TrimEnd().Split('\n')[^1])!;
    }

    public void Dispose() => Directory.Delete(scratch, recursive: true);

    /// <summary>The first so many of those that this process may use.</summary>
    private static string Cores(int count)
    {
        using var self = Process.GetCurrentProcess();
        long allowed = OperatingSystem.IsLinux() ? self.ProcessorAffinity : -1;
        return string.Join(
            ',',
            Enumerable.Range(0, 8 * sizeof(long)).Where(core => (allowed >> core & 1) == 1).Take(count)
        );
    }

    private static string Run(string program, string[] arguments, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach ((string name, string value) in environment)
            start.Environment[name] = value;
        using Process process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output
            : throw new InvalidOperationException($"{program} {string.Join(' ', arguments)} failed:\n{errors.Result}");
    }
}

internal static class Markdown
{
    public static void Header(params string[] columns)
    {
        Console.WriteLine();
        Row(columns);
        Row([.. columns.Select(_ => "---")]);
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
