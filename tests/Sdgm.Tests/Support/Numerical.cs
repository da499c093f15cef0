using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Tests;

/// <summary>Checks of a compiled model against finite differences, and against itself.</summary>
internal static class Numerical
{
    /// <summary>In every lane that has a density. At least one must.</summary>
    public static void GradientMatches(CompiledModel model, LaneArray points, double tolerance = 2e-6)
    {
        LaneArray gradient = new(model.Dimension),
            alone = new(model.Dimension),
            unused = new(model.Dimension);
        Lanes value = model.Evaluate(points, gradient, Wanted.ValueAndGradient);
        model.Evaluate(points, alone, Wanted.Gradient);
        Assert.True(LaneMath.IsFinite(value).Any, $"no lane has a density: {model.LastRejection}");
        for (int i = 0; i < model.Dimension; i++)
        {
            const double Step = 1e-6;
            Lanes centre = points[i];
            points[i] = centre + Step;
            Lanes up = model.Evaluate(points, unused, Wanted.Value);
            points[i] = centre - Step;
            Lanes down = model.Evaluate(points, unused, Wanted.Value);
            points[i] = centre;
            foreach (int lane in Enumerable.Range(0, Lanes.Count).Where(lane => double.IsFinite(value[lane])))
            {
                Near(
                    (up[lane] - down[lane]) / (2 * Step),
                    gradient[i][lane],
                    tolerance + 1e-9 * Math.Abs(value[lane]),
                    $"coordinate {i}, lane {lane}"
                );
                Near(gradient[i][lane], alone[i][lane], 1e-12, "the gradient without the value");
            }
        }
    }

    public static void LanesMatchOneAtATime(CompiledModel model, LaneArray points)
    {
        var gradient = new LaneArray(model.Dimension);
        Lanes value = model.Evaluate(points, gradient, Wanted.ValueAndGradient);
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            (double single, double[] slopes) = Evaluate(
                model,
                [.. Enumerable.Range(0, model.Dimension).Select(i => points[i][lane])]
            );
            Near(single, value[lane], 1e-11, $"lane {lane}");
            for (int i = 0; i < slopes.Length && double.IsFinite(single); i++)
                Near(slopes[i], gradient[i][lane], 1e-10, $"lane {lane}, coordinate {i}");
        }
    }

    /// <summary>Wherever moving one coordinate changes another's gradient, one of the two is global or they are neighbours.</summary>
    public static void GraphCoversHessian(CompiledModel model, LaneArray points)
    {
        var structure = new PosteriorStructure(model);
        LaneArray gradient = new(model.Dimension),
            moved = new(model.Dimension);
        Mask usable = LaneMath.IsFinite(model.Evaluate(points, gradient, Wanted.ValueAndGradient));
        int[] locals = structure.Pattern.Order[..structure.Pattern.Locals];
        foreach (int i in locals)
        {
            Lanes centre = points[i];
            points[i] += 0.01;
            Mask both = usable & LaneMath.IsFinite(model.Evaluate(points, moved, Wanted.ValueAndGradient));
            points[i] = centre;
            foreach (
                int j in locals.Where(j =>
                    j != i
                    && (both & (LaneMath.Abs(moved[j] - gradient[j]) > 1e-10 * (1 + LaneMath.Abs(gradient[j])))).Any
                )
            )
                Assert.True(
                    structure.LocalGraph[i].Contains(j),
                    $"{structure.NameOf(i)} and {structure.NameOf(j)} interact, but the graph has no edge"
                );
        }
    }

    public static void AllHold(CompiledModel model, int seed = 1)
    {
        LaneArray points = RandomPoints(model.Dimension, seed);
        GradientMatches(model, points);
        LanesMatchOneAtATime(model, points);
        GraphCoversHessian(model, points);
    }
}
