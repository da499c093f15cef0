using Sdgm.Inference.Algebra;
using Sdgm.Runtime;

namespace Sdgm.Inference.Completing;

/// <summary>
/// How the locals' conditional mode moves with each global, in a completion's standard coordinates. An intercept's
/// marginal precision is the small difference of two large ones, so this must be far more exact than the completion.
/// </summary>
internal static class GlobalResponse
{
    // In conditional sds of the global.
    private const double Step = 1e-3;

    private const int MaxIterations = 30;
    private const double SquaredTolerance = 1e-9;

    /// <summary>For each global, that of every local. The sds are conditional, and in the model's order.</summary>
    public static double[][] Of(PointCurvature curvature, Completion completion, int[] globals, double[] sds)
    {
        int[] locals = completion.Coordinates;
        var responses = new LaneArray(locals.Length);
        var buffer = new LaneArray(locals.Length);
        return Loops.Items(globals.Length, global =>
        {
            int lane = global % Lanes.Count;
            if (lane == 0)
            {
                int[] stepped = globals[global..Math.Min(globals.Length, global + Lanes.Count)];
                var steps = new LaneArray(stepped.Length);
                for (int i = 0; i < stepped.Length; i++)
                    steps.Numbers[i * Lanes.Count + i] = Step * sds[stepped[i]];
                curvature.Falls(stepped, steps, locals, responses);
                completion.ApplyTransposed(responses, buffer);
                responses = Solve(curvature.Through(completion), responses);
            }

            double[] own = LaneBlocks.LaneOf(responses, lane);
            return Loops.Numbers(own.Length, j =>
                double.IsFinite(own[j]) ? -own[j] / (Step * sds[globals[global]]) : 0
            );
        });
    }

    /// <summary>
    /// Conjugate gradients in each lane, which stops where the matrix is not positive. It uses up the right side.
    /// </summary>
    private static LaneArray Solve(LaneProduct multiply, LaneArray residual)
    {
        var solution = new LaneArray(residual.Length);
        var direction = new LaneArray(residual.Length);
        var image = new LaneArray(residual.Length);
        residual.Numbers.CopyTo(direction.Numbers);
        Lanes squared = LaneAlgebra.SumOfSquares(residual.Span);
        Lanes smallEnough = SquaredTolerance * squared;
        Mask goesOn = squared > 0;
        for (int iteration = 0; iteration < MaxIterations && goesOn.Any; iteration++)
        {
            multiply(direction, image);
            Lanes along = LaneAlgebra.Dot(direction, image);
            goesOn &= along > 0;
            Lanes length = LaneMath.Where(goesOn, squared / along);
            LaneAlgebra.AddMultiple(length, direction, solution);
            LaneAlgebra.AddMultiple(-length, image, residual);

            Lanes next = LaneAlgebra.SumOfSquares(residual.Span);
            goesOn &= next > smallEnough;
            LaneAlgebra.Multiply(LaneMath.Where(goesOn, next / squared), direction.Span, direction.Span);
            LaneAlgebra.AddMultiple(LaneMath.Where(goesOn, 1), residual, direction);
            squared = next;
        }

        return solution;
    }
}
