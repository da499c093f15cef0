using Sdgm.Compiler.Semantics;
using Sdgm.Runtime;

namespace Sdgm.Tests.Oracle;

/// <summary>Holds a compiled model to what the interpreter makes of its program, at eight points.</summary>
internal sealed class Comparison
{
    // Relative to the largest slope, which says how much the program can magnify rounding.
    private const double Tolerance = 1e-9;

    // A program that magnifies rounding more than this is chaotic, and no two evaluations need agree.
    private const double SteepestJudged = 1e5;

    private readonly LaneArray points;
    private readonly Evaluation[] densities;
    private readonly Evaluation[] outputs;

    public Comparison(CheckedProgram program, IDataSource data, LaneArray points)
    {
        this.points = points;
        densities = [.. AllLanes.Select(lane => new Interpreter(program, data, PointIn(points, lane)).LogDensity())];
        outputs = [.. AllLanes.Select(lane => new Interpreter(program, data, PointIn(points, lane)).Outputs())];
    }

    public IEnumerable<Outcome> Outcomes => densities.Select(density => density.Outcome);

    public void Check(Func<CompiledModel> bind)
    {
        CompiledModel model;
        try
        {
            model = bind();
        }
        catch (ModelException failure)
        {
            // What depends on data alone is checked when it is bound.
            Assert.False(Outcomes.Contains(Outcome.Finished), $"binding failed: {failure.Message}");
            return;
        }

        if (!Outcomes.Contains(Outcome.Failed))
            CheckDensities(model, points, densities);
        foreach (int lane in AllLanes)
        {
            CheckAlone(model, lane);
            CheckOutputs(model, lane);
        }

        if (Outcomes.Contains(Outcome.Finished))
            CheckStructure(model);
    }

    private static void AssertClose(Dual expected, double value, Func<int, double>? slope, string what)
    {
        double steepest = expected.Gradient.Select(Math.Abs).DefaultIfEmpty().Max();
        if (steepest > SteepestJudged)
            return;

        double tolerance = Tolerance * Math.Max(1, steepest);
        Near(expected.Value, value, tolerance, what);
        if (slope is null)
            return;

        for (int i = 0; i < expected.Gradient.Length; i++)
            Near(expected.Slope(i), slope(i), tolerance, $"{what}, slope {i}");
    }

    private static void CheckDensities(CompiledModel model, LaneArray at, Evaluation[] expected)
    {
        var gradient = new LaneArray(model.Dimension);
        foreach (Wanted wanted in Enum.GetValues<Wanted>())
        {
            Lanes values = model.Evaluate(at, gradient, wanted);
            foreach (int lane in AllLanes)
            {
                if (expected[lane].Values is not [var density])
                {
                    Assert.True(
                        double.IsNegativeInfinity(values[lane]),
                        $"lane {lane} should be {expected[lane].Outcome}"
                    );
                    continue;
                }

                Dual wantedPart = wanted == Wanted.Gradient ? density with { Value = 0 } : density;
                AssertClose(
                    wantedPart,
                    values[lane],
                    wanted == Wanted.Value ? null : i => gradient[i][lane],
                    $"{wanted} in lane {lane}"
                );
            }
        }
    }

    // A rejection may be found sooner than in the program's order, and so hide a failure. The reverse may not happen.
    private void CheckAlone(CompiledModel model, int lane)
    {
        Exception? failure = Record.Exception(() =>
            CheckDensities(model, InAllLanes(PointIn(points, lane)), [.. AllLanes.Select(_ => densities[lane])])
        );
        bool isExpected = failure is null || (failure is ModelException && densities[lane].Outcome == Outcome.Failed);
        Assert.True(isExpected, $"point {lane}, which is {densities[lane].Outcome}: {failure}");
    }

    private void CheckOutputs(CompiledModel model, int lane)
    {
        double[] found = new double[model.OutputCount];
        Outcome outcome;
        try
        {
            var random = new RandomSource(1, RandomPurpose.GeneratedQuantities);
            outcome = model.WriteOutputs(PointIn(points, lane), found, random) is null
                ? Outcome.Finished
                : Outcome.Rejected;
        }
        catch (ModelException)
        {
            outcome = Outcome.Failed;
        }

        Assert.Equal(outputs[lane].Outcome, outcome);
        foreach ((Dual expected, double value) in outputs[lane].Values.Zip(found))
            AssertClose(expected, value, null, $"an output at point {lane}");
    }

    private void CheckStructure(CompiledModel model)
    {
        model.TraceDependencies();

        // The check moves the points, and may move one to where the program fails.
        Exception? failure = Record.Exception(() => Numerical.GraphCoversHessian(model, points));
        Assert.True(failure is null or ModelException, failure?.ToString());
    }
}
