using System.Text.Json;
using Sdgm.Inference.Algebra;
using Sdgm.Inference.Mcmc;
using Sdgm.Inference.Measurement;
using Sdgm.Inference.Transports;
using Sdgm.Inference.Variational;
using Sdgm.Inference.Verdict;
using Sdgm.Results.Draws;
using Sdgm.Results.Verdicts;
using Sdgm.Runtime;
using Sdgm.Runtime.Threads;
using Sdgm.Structure;

namespace Sdgm.Tests;

/// <summary>What happens when a fit is not good, or goes wrong on the way.</summary>
public class RefinementTests
{
    // No map of the family follows a wave. Whatever y does, x is standard normal.
    private const string Wave =
        "parameters { real x; real y; } model { x ~ std_normal(); y ~ normal(sin(3 * x), 0.2); }";
    private const string Funnel =
        "parameters { real v; vector[3] x; } model { v ~ normal(0, 2); x ~ normal(0, exp(v / 2)); }";

    [Fact]
    public void ARunGoesOnToExactDrawsInTheSameFiles()
    {
        List<FitProgress> reports = [];
        FitResult exact = Bind(Wave).Fit(progress: new Recorder(reports));
        FitResult alone = Bind(Wave).Fit(new() { Refine = false });
        Assert.True(exact is { IsExact: true, Verdict: Verdict.Good, Converged: true }, exact.VerdictText);
        Assert.True(alone is { IsExact: false, Verdict: not Verdict.Good }, alone.VerdictText);
        Assert.Contains(reports, report => report.IsRefining);
        Near(1, exact["x"].Sd, 0.12);

        using var refined = new Folder();
        using var plain = new Folder();
        exact.Save(refined.Path);
        alone.Save(plain.Path);
        Assert.Equal(Outline(plain), Outline(refined));
        Assert.Contains("\"draws_from\": \"mcmc\"", refined.Read("fit.json"));
        Assert.Contains("\"draws_from\": \"approximation\"", plain.Read("fit.json"));
    }

    [Fact]
    public void ANamedFamilyGivesTheFitAlone() =>
        Assert.False(Bind(Wave).Fit(new() { Family = "sdgm-sas-cs" }).IsExact);

    [Fact]
    public void ARefinedRunKeepsToItsSeedAndItsNumberOfDraws()
    {
        FitResult fit = Bind(Wave).Fit(new() { Draws = 50, Threads = 1 });
        Assert.True(fit.IsExact);
        Assert.Equal(50, fit.Draws("x").Length);
        Near(fit.Draws("x").Average(), fit["x"].Mean, 1e-12);
        Assert.Equal(fit.Draws("x"), Bind(Wave).Fit(new() { Draws = 50, Threads = 2 }).Draws("x"));
    }

    [Fact]
    public void AFunnelIsSampledWithNoDivergence()
    {
        FitResult result = Bind(Funnel).Sample(new() { Family = "gva" });
        Assert.Equal(Verdict.Good, result.Verdict);
        Near(-3.29, result["v"].Q5, 0.12);
    }

    /// <summary>The step is far too long for the neck, which only retries can enter and leave.</summary>
    [Fact]
    public void RetriesKeepAChainExact()
    {
        Approximation map = StandardNormal(Load(Funnel));
        var trajectory = new Trajectory(map, map.Sweep.Noise, sds: [1, 1, 1, 1], rotates: true);
        var chains = new ChainGroup(map, trajectory, new(1, RandomPurpose.Sampler));
        const int Transitions = 60_000;
        int retried = 0;
        int inNeck = 0;
        for (int i = 0; i < Transitions; i++)
        {
            retried += chains.Advance(trajectory, stepSize: 0.7, length: 4, retries: 2).Retried.Count;
            inNeck += (chains.Theta[0] < -3.29).Count;
        }

        Assert.True(retried > Transitions / 2);
        Assert.InRange(inNeck / (double)(Transitions * Lanes.Count), 0.044, 0.056);
    }

    [Fact]
    public void AnOptimiserThatIsLedAstrayGoesBack()
    {
        var liar = new Liar(Load("parameters { vector[3] x; } model { x ~ normal(1, 1); }"));
        Approximation fit = StandardNormal(liar);
        new Optimiser(new([fit], Team.Alone), new(MinIterations: 0, MaxIterations: 300), new(Seed: 1)).Run();
        Assert.All(fit.Map.Location.ToArray(), location => Near(1, location, 0.3));
    }

    [Theory]
    [InlineData("bernoulli_rng(0.5) ? 0 : lognormal_rng(3, 0.2)")]
    [InlineData("bernoulli_rng(0.05) ? normal_rng(50, 1) : normal_rng(a, 1)")]
    [InlineData("student_t_rng(2.5, a, 1)")]
    [InlineData("cauchy_rng(a, 1)")]
    [InlineData("bernoulli_rng(0.002)")]
    public void AQuantitysOwnRandomnessRaisesNoAlarm(string draw)
    {
        BoundModel model = Bind(
            "parameters { real a; } model { a ~ std_normal(); } "
                + $"generated quantities {{ vector[40] y; for (i in 1:40) y[i] = {draw}; }}"
        );
        Assert.All(Enumerable.Range(1, 3), seed =>
            Assert.Equal(Verdict.Good, model.Fit(new() { Seed = seed, Refine = false }).Verdict)
        );
    }

    [Fact]
    public void OneWildDrawIsSeenInTheSd()
    {
        CompiledModel model = Load("parameters { real a; }");
        DrawTable Table(int firstSeed, double outlier)
        {
            var table = new DrawTable(model.Outputs, 1000, new(long.MaxValue));
            var outputs = new OutputBatch(model, new(1, RandomPurpose.Draws));
            table.Add(outputs.At(InAllLanes([outlier])));
            while (table.Count < table.Capacity)
                table.Add(outputs.At(RandomPoints(1, firstSeed + table.Count, sd: 1)));
            return table;
        }

        DrawTable wild = Table(0, outlier: 20);
        var fitted = SummarisedDraws.Of(wild, areChains: false, Team.Alone);
        DrawTable exact = Table(5000, outlier: 0);
        Discrepancy found = Assert.Single(Comparison.Between(fitted, exact, new(exact), chains: 8, Team.Alone));
        Assert.Equal(Statistic.Sd, found.Statistic);
        Near(Math.Log(1 + 0.008 * 400) / 2, found.Error, 0.1);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.6)]
    public void AThinnedVariableIsWorthWhatAllItsDrawsAre(double autocorrelation)
    {
        const int Draws = 8000;
        CompiledModel model = Load("parameters { vector[100] b; }");
        var table = new DrawTable(model.Outputs, Draws, new(MaxValues: 10 * Draws));
        var tracked = new TrackedElements(table);
        var outputs = new OutputBatch(model, new(1, RandomPurpose.Draws));
        var state = new LaneArray(model.Dimension);
        for (int batch = 0; batch < Draws / Lanes.Count; batch++)
        {
            LaneArray shocks = RandomPoints(model.Dimension, batch, sd: 1);
            LaneAlgebra.AddMultiple(autocorrelation, state, shocks);
            state = shocks;
            tracked.Add(new([outputs.At(state)], Team.Alone));
        }

        double expected = Draws * (1 - autocorrelation) / (1 + autocorrelation);
        Assert.InRange(tracked.EffectiveDraws(model.Outputs[0]), 0.88 * expected, expected);
    }

    [Fact]
    public void TheVerdictNamesAParameterBeforeAHelper()
    {
        string source = Wave.Replace("model {", "transformed parameters { real helper = exp(3 * x * x); } model {");
        Assert.Matches(" of [xy] ", Bind(source).Fit(new() { Refine = false }).VerdictText);
    }

    private static Approximation StandardNormal(ILogDensity model)
    {
        int[] order = Loops.Integers(model.Dimension, j => j);
        var precision = new SparseSymmetric(SparsePattern.Diagonal(order));
        Dense.Fill(precision.Diagonal, 1);
        return new(new IdentityTransport(model), Family.Gaussian, new(new double[order.Length], precision, Elbo: 0));
    }

    /// <summary>The names of the files, their columns and their keys.</summary>
    private static string[] Outline(Folder folder)
    {
        static IEnumerable<string> Keys(JsonElement element) =>
            element.ValueKind == JsonValueKind.Object
                ? element
                    .EnumerateObject()
                    .Where(member => member.Name != "seconds")
                    .SelectMany(member => Keys(member.Value).Prepend(member.Name))
                : [];

        using var json = JsonDocument.Parse(folder.Read("fit.json"));
        string[] draws = [.. File.ReadLines(folder["draws.csv"]).Where(line => line[0] != '#')];
        return
        [
            .. Directory.GetFiles(folder.Path).Select(path => Path.GetFileName(path)).Order(),
            .. Keys(json.RootElement),
            File.ReadLines(folder["summary.csv"]).First(),
            draws[0],
            $"{draws.Length} rows",
        ];
    }

    private sealed class Recorder(List<FitProgress> reports) : IProgress<FitProgress>
    {
        public void Report(FitProgress value) => reports.Add(value);
    }

    /// <summary>After a while its gradient points one way for ever, whatever its value does.</summary>
    private sealed class Liar(ILogDensity model) : ILogDensity
    {
        private const int HonestGradients = 140;
        private int gradients;

        public int Dimension => model.Dimension;

        public Rejection? LastRejection => null;

        public Lanes Evaluate(LaneArray point, LaneArray gradient, Wanted wanted)
        {
            Lanes value = model.Evaluate(point, gradient, wanted);
            gradients += wanted == Wanted.Value ? 0 : 1;
            if (gradients > HonestGradients)
                gradient.Span.Fill(20);
            return value;
        }
    }
}
