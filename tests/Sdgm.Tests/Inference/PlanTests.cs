using System.Text.Json;
using Sdgm.Inference.Plan;
using Sdgm.Results.Fits;
using Sdgm.Runtime;

namespace Sdgm.Tests;

/// <summary>The plan says what it did, and its mechanisms can be switched off.</summary>
public class PlanTests
{
    private const string Wave =
        "parameters { real x; real y; } model { x ~ std_normal(); y ~ normal(sin(3 * x), 0.2); }";

    [Fact]
    public void TheFolderListsStepsAndFindings()
    {
        using var folder = new Folder();
        Bind(Wave).Fit(new() { Refine = false }).Save(folder.Path);
        JsonElement fit = JsonElement.Parse(folder.Read("fit.json"));
        JsonElement[] steps = [.. fit.GetProperty("steps").EnumerateArray()];
        string[] names = [.. steps.Select(step => step.GetProperty("name").GetString()!)];

        Assert.Equal(["read_data", "find_structure", "start"], names[..3]);
        Assert.Equal("write", names[^1]);
        Assert.True(steps[Array.IndexOf(names, "check")].GetProperty("work").GetDouble() > 0);
        Assert.Equal(0, steps[^1].GetProperty("work").GetDouble());
        Assert.Contains(fit.GetProperty("findings").EnumerateArray(), finding =>
            finding.GetProperty("kind").ValueEquals("mismatch") && finding.TryGetProperty("variable", out _)
        );
        Assert.Contains("<h2>Steps</h2>", folder.Read("report.html"));
    }

    [Fact]
    public void AMechanismThatIsOffIsNotUsed()
    {
        IEnumerable<StepKind> StepsWithout(Mechanisms off) =>
            Bind(Wave).Fit(new() { Tuning = new() { Off = off } }).Posterior.Steps.Select(step => step.Kind);
        StepKind[] optional = [StepKind.ChooseLatents, StepKind.Sample];
        Assert.Empty(optional.Except(StepsWithout(Mechanisms.None)));
        Assert.Empty(optional.Intersect(StepsWithout(Mechanisms.LaplaceMap | Mechanisms.Refinement)));
    }

    [Fact]
    public void AStepInsideAnotherIsNotCountedTwice()
    {
        double work = 0;
        var log = new StepLog([], () => work);
        log.Record(StepKind.WarmUp, () =>
        {
            work += 1;
            log.Record(StepKind.Optimise, () => work += 10);
            work += 100;
        });
        log.Record(StepKind.WarmUp, () => work += 1000);
        Assert.Equal(
            [(StepKind.WarmUp, 1.0), (StepKind.Optimise, 10), (StepKind.WarmUp, 1100)],
            log.Steps.Select(step => (step.Kind, step.Work))
        );
    }

    /// <summary>The logs are a recording, which each instance replays from a place of its own.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ForksShareTheDataAndNothingElse(bool checksBounds)
    {
        const int Rows = 20_000;
        CompiledModel model = LoadForm(
            "data { int N; vector[N] y; } parameters { real a; } model { for (n in 1:N) log(y[n]) ~ normal(a, 1); }",
            $$"""{"N": {{Rows}}, "y": {{Json(Loops.Numbers(Rows, n => 1 + n % 7))}}}""",
            checksBounds
        );
        double[] expected = Loops.Numbers(200, i => Evaluate(model, i).Gradient[0]);
        CompiledModel[] instances = [model, model.Fork(), model.Fork().Fork()];
        Parallel.ForEach(instances, each =>
            Assert.Equal(expected, Loops.Numbers(200, i => Evaluate(each, i).Gradient[0]))
        );
        Assert.InRange(instances[1].WorkspaceBytes, 0, Rows);
    }
}
