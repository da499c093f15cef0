using Sdgm.Inference.Transports;
using Sdgm.Results.Draws;
using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Measurement;

/// <summary>Fills a table with the outputs at draws from the fit, leaving out those that are not usable.</summary>
internal sealed class DrawCollector(
    Workers<CompiledModel> models,
    int count,
    TableLimits limits,
    IReadOnlyList<RivalSide> rivals,
    RunContext context
)
{
    private readonly Workers<OutputBatch> outputs = models.With(
        (model, number) => new OutputBatch(model, new(context.Seed, RandomPurpose.GeneratedQuantities, number))
    );
    private readonly DrawTable table = new(models.First.Outputs, count, limits);

    public SideTally Sides { get; } = new(rivals);

    public Combinations Combinations { get; } = new(models.First.Outputs, directions: []);

    /// <summary>For each draw, the log density of the model.</summary>
    public List<double> LogModel { get; } = [];

    /// <summary>For each draw, the log density of the fit.</summary>
    public List<double> LogFit { get; } = [];

    /// <summary>
    /// Keeps draws that were made for another purpose, if all are usable. Lanes are independent, so that choice
    /// biases none.
    /// </summary>
    public void Offer(Workers<FitDraws> streams)
    {
        if (table.Count < count && Array.TrueForAll(streams.All, stream => stream.Usable.All))
            Add(streams);
    }

    /// <summary>Makes the draws that are still wanted.</summary>
    public DrawTable Complete(Workers<Approximation> approximations)
    {
        Workers<FitDraws> streams = FitDraws.Of(approximations, context.Seed, RandomPurpose.Draws);
        while (table.Count < count)
        {
            streams.Each(stream => stream.NextUsable());
            Add(streams);
        }

        return table;
    }

    private void Add(Workers<FitDraws> streams)
    {
        outputs.Run(worker => outputs[worker].At(streams[worker].Theta));
        table.Add(outputs);
        Combinations.Add(outputs);
        foreach (FitDraws stream in streams.All)
        {
            Sides.Add(stream.Theta);
            for (int lane = 0; lane < Lanes.Count; lane++)
            {
                LogModel.Add(stream.LogModel[lane]);
                LogFit.Add(stream.LogFit[lane]);
            }
        }

        context.Progress?.Invoke("drawing", table.Count / (double)count);
    }
}
