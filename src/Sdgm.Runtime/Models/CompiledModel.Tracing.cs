using Sdgm.Runtime.Numerics;
using Sdgm.Runtime.Tracing;

namespace Sdgm.Runtime.Models;

// Finding which coordinates meet in a nonlinear operation.
internal abstract unsafe partial class CompiledModel
{
    private const int PointsToTraceWhenPathsVary = 16;

    // The points lie in boxes about zero, whose widths take turns from one up to this.
    private const int WidestBox = 4;

    public Dependencies TraceDependencies()
    {
        tracer = new Tracer(Dimension);
        var generator = new RandomSource(0, RandomPurpose.Structure);
        var point = new Traced[Dimension];
        int round = 0;
        do
        {
            int width = 1 + round % WidestBox;
            for (int i = 0; i < point.Length; i++)
                point[i] = Tracer.Coordinate(i, (generator.NextDouble() - 0.5) * width);
            TraceAt(point, tracer);
            round++;
        } while (tracer.PathVaries && round < PointsToTraceWhenPathsVary);

        Dependencies result = tracer.Finish();
        tracer = null;
        return result;
    }

    protected abstract void Trace(Traced* theta);

    protected bool GoesOn(bool inAnyLane, bool inTrace) => inAnyLane && (tracer is null || inTrace);

    private void TraceAt(Traced[] point, Tracer recorder)
    {
        try
        {
            fixed (Traced* coordinates = point)
                Trace(coordinates);
        }
        catch (AllRejectedException)
        {
            // Another point may get further.
            recorder.PathVaries = true;
        }
        catch (ModelException) when (recorder.PathVaries)
        {
            // No draw need ever take this path. If one does, its own evaluation reports the fault.
        }
    }
}
