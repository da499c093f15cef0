using Sdgm.Compiler.Semantics;

namespace Sdgm.Tests.Oracle;

/// <summary>Holds a compiled model to what the interpreter makes of its program, at eight points.</summary>
internal sealed class Comparison
{
    // Relative to the largest slope, which says how much the program can magnify rounding.
    private const double Tolerance = 1e-9;

    // A program that magnifies rounding more than this is chaotic, and no two evaluations need agree.
    private const double SteepestJudged = 1e5;

    // The gradient does not show chaos in a recursion on data alone. Moving the data by this fraction does.
    private const double Nudge = 1e-13;

    private readonly LaneArray points;
    private readonly Evaluation[] densities;
    private readonly Evaluation[] outputs;

    public Comparison(CheckedProgram program, IDataSource data, LaneArray points)
    {
        this.points = points;
        Evaluation Judged(int lane, Func<Interpreter, Evaluation> evaluate)
        {
            Evaluation plain = evaluate(new(program, data, PointIn(points, lane)));
            Evaluation nudged = evaluate(new(program, new NudgedData(data), PointIn(points, lane)));
            bool HasMoved(Dual before, Dual after) =>
                Math.Abs(after.Value - before.Value) > SteepestJudged * Nudge * Math.Max(1, Math.Abs(before.Value));
            return plain with { IsChaotic = plain.Values.Zip(nudged.Values, HasMoved).Contains(true) };
        }

        densities = [.. AllLanes.Select(lane => Judged(lane, interpreter => interpreter.LogDensity()))];
        outputs = [.. AllLanes.Select(lane => Judged(lane, interpreter => interpreter.Outputs()))];
    }

    public IEnumerable<Outcome> Outcomes => densities.Select(density => density.Outcome);

    public int ChaoticPoints => densities.Count(density => density.IsChaotic);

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
        if (Outcomes.Contains(Outcome.Failed))
            return;

        CutIntoRanges(model, 3);
        CheckDensities(model, points, densities);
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

                if (expected[lane].IsChaotic)
                    continue;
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
        if (outputs[lane].IsChaotic)
            return;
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

    private sealed class NudgedData(IDataSource data) : IDataSource
    {
        public bool Contains(string name) => data.Contains(name);

        public ReadOnlySpan<double> Read(string name, int line, bool isInteger, int[] sizes)
        {
            double[] numbers = data.Read(name, line, isInteger, sizes).ToArray();
            return isInteger ? numbers : Array.ConvertAll(numbers, number => number * (1 + Nudge));
        }
    }
}
