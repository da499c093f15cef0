using Sdgm.Inference.Mcmc;
using Sdgm.Inference.Measurement;
using Sdgm.Inference.Transports;
using Sdgm.Inference.Verdict;
using Sdgm.Results.Draws;
using Sdgm.Results.Fits;
using Sdgm.Runtime.Threads;
using Sdgm.Structure;

namespace Sdgm.Inference.Plan;

/// <summary>What the steps of a run or sample share: the model on each thread, the options, and the log.</summary>
internal sealed class Job : IDisposable
{
    private readonly StepLog log;

    /// <param name="model">Bound to its data, which other threads will share.</param>
    /// <param name="structure">Its sparsity.</param>
    /// <param name="options">What is asked.</param>
    /// <param name="earlierSteps">Those that bound the data and found the structure.</param>
    public Job(
        CompiledModel model,
        PosteriorStructure structure,
        InferenceOptions options,
        IEnumerable<Step> earlierSteps
    )
    {
        Structure = structure;
        Options = options;
        Layout = new(model.Parameters, model.Outputs);
        int workers = Tuning.WorkersFor(Costs.OfBatch(structure));
        int affordableThreads = MemoryCheck.BeforeFitting(model, structure.Pattern, options, workers);
        int rangeCount = CountRanges(model);
        int usefulThreads = Tuning.MaxGroups * rangeCount;
        var team = new Team(Math.Min(options.Threads, Math.Min(usefulThreads, affordableThreads)));
        var ranges = new RowRanges(rangeCount, team, model.Fork);
        Models = new(team, thread => ranges.Cut(thread == 0 ? model : model.Fork(), thread));
        WorkerModels = Models.First(workers);
        log = new(earlierSteps, WorkSoFar);
        ReleaseGarbage();
    }

    public PosteriorStructure Structure { get; }

    public InferenceOptions Options { get; }

    public ModelLayout Layout { get; }

    public PerThread<CompiledModel> Models { get; }

    public Workers<CompiledModel> WorkerModels { get; }

    public Tuning Tuning => Options.Tuning;

    public RunContext Context => Options.Context;

    public TableLimits TableLimits => Tuning.TableLimits(Options.KeepsAllDraws);

    public IReadOnlyList<Step> Steps => log.Steps;

    /// <summary>Does some work, logs it, and gives back the memory that a large step has left.</summary>
    public T Step<T>(StepKind kind, Func<T> work) => log.Record(kind, () =>
        {
            T result = work();
            ReleaseGarbage();
            return result;
        });

    public void Step(StepKind kind, Action work) => Step(kind, () =>
        {
            work();
            return this;
        });

    public void NoteSearch(SearchWidth width) => log.Note(width);

    public SummarisedDraws Summarise(DrawTable draws, bool areChains) =>
        Step(StepKind.Summarise, () => SummarisedDraws.Of(draws, areChains, Models.Team));

    /// <summary>Chains that start at draws of an approximation, and move in its noise.</summary>
    public Chains ChainsIn(PerThread<Approximation> maps, long costOfBatch) =>
        new(maps, Tuning.ForChains(costOfBatch), Context);

    /// <summary>Those of a map's noise that chains should be watched along.</summary>
    public List<Direction> DirectionsOf(Approximation map) =>
        Tuning.Uses(Mechanisms.ExtremeDirections) ? ExtremeDirections.Of(map, Layout.Parameters, Context.Seed) : [];

    public void Dispose()
    {
        Models[0].JoinRanges();
        Models.Team.Dispose();
    }

    private static void ReleaseGarbage()
    {
        if (Tuning.CollectsGarbage(GC.GetTotalMemory(forceFullCollection: false)))
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    private double WorkSoFar() => (double)Models.Made.Sum(model => model.Evaluations) * Structure.ModelOperations;

    // Each range clears, checks and adds a whole gradient, and repeats all that is outside the loops over rows.
    private int CountRanges(CompiledModel model)
    {
        long ofCoordinates = Costs.OfCopy * model.Dimension;
        bool mayGain = Tuning.RangesFor(Structure.ModelOperations, ofCoordinates) > 1;
        return mayGain ? Tuning.RangesFor(Structure.ModelOperations, ofCoordinates + model.TraceRest()) : 1;
    }
}
