using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>Fills a table with the outputs at draws from the fit, leaving out those at which the model has no density.</summary>
internal sealed class DrawCollector(Crew<CompiledModel> models, int count, InferenceOptions options)
{
    private readonly Crew<OutputBatch> outputs = models.With(
        (model, number) => new OutputBatch(model, new(options.Seed, RandomPurpose.GeneratedQuantities, number))
    );
    private readonly DrawTable table = new(models.Lead, count);

    /// <summary>For each draw, that of the model and then that of the fit.</summary>
    public List<double> LogDensities { get; } = [];

    /// <summary>Keeps draws that were made for another purpose, if all have a density. Lanes are independent, so that choice biases none.</summary>
    public void Offer(Crew<FitDraws> streams)
    {
        if (table.Count < count && Array.TrueForAll(streams.Members, stream => stream.HasDensity))
            Add(streams);
    }

    /// <summary>Makes the draws that are still wanted.</summary>
    public DrawTable Complete(Crew<Approximation> crew)
    {
        Crew<FitDraws> streams = FitDraws.Of(crew, options.Seed, RandomPurpose.Draws);
        while (table.Count < count)
        {
            streams.Each(stream => stream.NextWithDensity());
            Add(streams);
        }

        return table;
    }

    private void Add(Crew<FitDraws> streams)
    {
        outputs.Run(member => outputs.Members[member].At(streams.Members[member].Theta));
        table.Add(outputs);
        foreach (FitDraws stream in streams.Members)
        {
            for (int lane = 0; lane < Lanes.Count; lane++)
            {
                LogDensities.Add(stream.LogModel[lane]);
                LogDensities.Add(stream.LogFit[lane]);
            }
        }

        options.Progress?.Invoke("drawing", table.Count / (double)count);
    }
}
