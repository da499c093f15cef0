using Sdgm.Structure;

namespace Sdgm.Tests;

/// <summary>Checks of a compiled model against finite differences, and against itself.</summary>
internal static class Numerical
{
    /// <summary>In every lane that has a density. At least one must.</summary>
    public static void GradientMatches(CompiledModel model, LaneArray points, double tolerance = 2e-6)
    {
        var gradient = new LaneArray(model.Dimension);
        var alone = new LaneArray(model.Dimension);
        Lanes value = model.Evaluate(points, gradient, Wanted.ValueAndGradient);
        model.Evaluate(points, alone, Wanted.Gradient);
        Assert.True(LaneMath.IsFinite(value).Any, $"no lane has a density: {model.LastRejection}");

        for (int i = 0; i < model.Dimension; i++)
        {
            Lanes slope = CentralDifference(model, points, i);
            foreach (int lane in AllLanes.Where(lane => double.IsFinite(value[lane])))
            {
                double rounding = 1e-9 * Math.Abs(value[lane]);
                Near(slope[lane], gradient[i][lane], tolerance + rounding, $"coordinate {i}, lane {lane}");
                Near(gradient[i][lane], alone[i][lane], 1e-12, "the gradient without the value");
            }
        }
    }

    public static void LanesMatchOneAtATime(CompiledModel model, LaneArray points)
    {
        var gradient = new LaneArray(model.Dimension);
        Lanes value = model.Evaluate(points, gradient, Wanted.ValueAndGradient);
        foreach (int lane in AllLanes)
        {
            (double single, double[] slopes) = Evaluate(model, PointIn(points, lane));
            Near(single, value[lane], 1e-11, $"lane {lane}");
            if (!double.IsFinite(single))
                continue;
            for (int i = 0; i < slopes.Length; i++)
                Near(slopes[i], gradient[i][lane], 1e-10, $"lane {lane}, coordinate {i}");
        }
    }

    /// <summary>Wherever moving one local changes another's gradient, they are neighbours.</summary>
    public static void GraphCoversHessian(CompiledModel model, LaneArray points)
    {
        var structure = new PosteriorStructure(model);
        var gradient = new LaneArray(model.Dimension);
        var moved = new LaneArray(model.Dimension);
        Mask usable = LaneMath.IsFinite(model.Evaluate(points, gradient, Wanted.ValueAndGradient));
        int[] locals = structure.Pattern.Order[..structure.Pattern.Locals];
        foreach (int i in locals)
        {
            Mask both =
                usable & LaneMath.IsFinite(model.Evaluate(Moved(points, i, 0.01), moved, Wanted.ValueAndGradient));
            foreach (int j in locals.Where(j => j != i && !structure.LocalGraph[i].Contains(j)))
            {
                Mask hasChanged = LaneMath.Abs(moved[j] - gradient[j]) > 1e-10 * (1 + LaneMath.Abs(gradient[j]));
                Assert.False(
                    (both & hasChanged).Any,
                    $"{structure.NameOf(i)} and {structure.NameOf(j)} interact, but the graph has no edge"
                );
            }
        }
    }

    public static void AllHold(CompiledModel model, int seed = 1)
    {
        LaneArray points = RandomPoints(model.Dimension, seed);
        GradientMatches(model, points);
        LanesMatchOneAtATime(model, points);
        GraphCoversHessian(model, points);
    }

    /// <summary>
    /// Runs each generated method in both forms. The checked one goes first, so that it meets any fault.
    /// </summary>
    public static void FormsAgree(CompiledModel withChecks, CompiledModel fast)
    {
        LaneArray points = RandomPoints(fast.Dimension, seed: 1, sd: 0.1);
        double[] point = PointIn(points, 0);
        Func<CompiledModel, double[]>[] uses =
        [
            .. Enum.GetValues<Wanted>()
                .Select(wanted => (Func<CompiledModel, double[]>)(model => Density(model, points, wanted))),
            model => AllOutputs(model, point),
            model => [model.Explain(point)?.Line ?? 0],
            model => [model.TraceDependencies().Links.Count],
        ];
        foreach (Func<CompiledModel, double[]> use in uses)
            Assert.Equal(ResultOrLine(withChecks, use), ResultOrLine(fast, use));
    }

    private static double[] ResultOrLine(CompiledModel model, Func<CompiledModel, double[]> use)
    {
        try
        {
            return use(model);
        }
        catch (ModelException fault)
        {
            return [fault.Line];
        }
    }

    private static double[] Density(CompiledModel model, LaneArray points, Wanted wanted)
    {
        var gradient = new LaneArray(model.Dimension);
        Lanes value = model.Evaluate(points, gradient, wanted);
        return [.. AllLanes.Select(lane => value[lane]), .. gradient.Numbers];
    }

    private static double[] AllOutputs(CompiledModel model, double[] point)
    {
        double[] outputs = new double[model.OutputCount];
        model.WriteOutputs(point, outputs, new RandomSource(1, RandomPurpose.GeneratedQuantities));
        return outputs;
    }

    private static LaneArray Moved(LaneArray points, int coordinate, double step)
    {
        var moved = new LaneArray(points.Length);
        points.Span.CopyTo(moved.Span);
        moved[coordinate] += step;
        return moved;
    }

    private static Lanes CentralDifference(CompiledModel model, LaneArray points, int coordinate)
    {
        const double Step = 1e-6;
        var unused = new LaneArray(model.Dimension);
        Lanes up = model.Evaluate(Moved(points, coordinate, Step), unused, Wanted.Value);
        Lanes down = model.Evaluate(Moved(points, coordinate, -Step), unused, Wanted.Value);
        return (up - down) / (2 * Step);
    }
}
