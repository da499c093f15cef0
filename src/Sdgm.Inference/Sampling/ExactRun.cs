using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>Draws of the exact posterior, with the verdict on them.</summary>
internal sealed record ExactDraws(DrawTable Draws, Summary[] Summaries, Sampling Sampling, Judgement Judgement);

/// <summary>
/// Draws until the verdict is good or the budget is spent. Each round starts its draws afresh, with shorter steps if
/// the last diverged, and with more transitions to a draw if it mixed too slowly.
/// </summary>
/// <param name="models">Give the outputs.</param>
/// <param name="choice">The samplers.</param>
/// <param name="known">What is wrong whatever the draws.</param>
/// <param name="options">The seed, and where progress goes.</param>
/// <param name="clock">Takes the times.</param>
internal sealed class ExactRun(
    PerThread<CompiledModel> models,
    SamplerChoice choice,
    Judgement known,
    InferenceOptions options,
    StageClock clock
)
{
    // Thinning aims this far past the effective draws that are needed, and grows at most so much in a round.
    private const double Margin = 2;
    private const double MostGrowth = 8;

    // Chains that need more transitions to a draw than this are stuck, and more would not help.
    private const int MostThinning = 400;

    // A group draws at least so many batches, and all but two must fit their states in so many coordinates.
    private const int FewestBatchesOfGroup = 60;
    private const int MostCoordinatesInGroups = 200_000;

    /// <summary>The work that good draws would take in one more round, to judge by the last.</summary>
    public double WorkStillNeeded { get; private set; }

    /// <summary>Unless there must be draws, null if the first round is past the budget or would be poor.</summary>
    public ExactDraws? Run(int draws, double budget, bool mustDraw, bool mayThin)
    {
        int batches = DrawTable.BatchesFor(draws);
        clock.Time("warm_up", () => choice.WarmUp(batches, budget));
        WorkStillNeeded = WorkOfRound(batches);
        if (!mustDraw && (choice.Best.IsHopeless || choice.Work + WorkStillNeeded > budget))
            return null;

        ExactDraws best = Round(draws);
        for (ExactDraws last = best; last.Judgement.Grade > known.Grade && Prepare(last, batches, budget, mayThin); )
        {
            last = Round(draws);
            if (last.Judgement.Grade <= best.Judgement.Grade)
                best = last;
        }

        return best;
    }

    /// <summary>Growth is cautious while there is room for two more rounds, and then takes what is left.</summary>
    private static int Thinned(int thinning, double wantedGrowth, double affordableGrowth)
    {
        bool hasRoomAfter = affordableGrowth > MostGrowth * (1 + Margin);
        double growth = double.MinNumber(wantedGrowth, hasRoomAfter ? MostGrowth : affordableGrowth);
        return (int)Math.Min(Math.Ceiling(thinning * growth), Math.Floor(thinning * affordableGrowth));
    }

    private double WorkOfRound(int batches) => choice.Best.WorkOfTransition * choice.Best.Thinning * batches;

    /// <summary>Changes what the last round calls for. False if there should be no other.</summary>
    private bool Prepare(ExactDraws last, int batches, double budget, bool mayThin)
    {
        if (options.Cancellation.IsCancellationRequested)
            return false;

        Sampler sampler = choice.Best;
        bool hasDiverged = last.Sampling.Divergences > 0;
        if (!hasDiverged && !mayThin)
            return false;

        double shortfall = Judgement.FewestEffectiveDraws / last.Judgement.LeastEss;
        double growth = hasDiverged && shortfall < 1 ? 1 : Math.Max(Margin * shortfall, Margin);
        WorkStillNeeded = WorkOfRound(batches) * growth;
        double affordableGrowth = (budget - choice.Work) / WorkOfRound(batches);
        int thinning = mayThin ? Thinned(sampler.Thinning, growth, affordableGrowth) : sampler.Thinning;
        double leastGrowth = mayThin ? Math.Clamp(double.MinNumber(shortfall, MostGrowth), 1, MostGrowth) : 1;
        bool isAffordable = affordableGrowth > leastGrowth && thinning >= leastGrowth * sampler.Thinning;
        if (isAffordable && thinning <= MostThinning && (!hasDiverged || clock.Time("warm_up", sampler.ShortenSteps)))
        {
            sampler.Thinning = thinning;
            clock.Time("warm_up", () => choice.Reconsider(batches, budget, WorkStillNeeded));
        }
        else if (!clock.Time("warm_up", () => choice.Replace(batches, budget)))
        {
            return false;
        }
        return choice.Work + WorkOfRound(batches) < budget;
    }

    private ExactDraws Round(int count)
    {
        var draws = new DrawTable(models[0], count, options.MostKeptValues);
        Sampling sampling = clock.Time("sampling", () => Collect(choice.Best, draws));
        Summary[] summaries = clock.Time("summaries", () => Summary.Of(draws, areChains: true, options.Threads));
        Judgement judgement = known.Copy();
        judgement.OfChains(draws, summaries, sampling.Divergences);
        judgement.OfDraws(draws);
        return new(draws, summaries, sampling, judgement);
    }

    /// <summary>Each chain is made of its lane's draws from one group after another.</summary>
    private Sampling Collect(Sampler sampler, DrawTable draws)
    {
        int batches = DrawTable.BatchesFor(draws.Capacity);
        int groups = GroupsFor(batches);
        sampler.Groups.Resize(groups);
        OutputBatch[] outputs = Loops.Items(groups, group => new OutputBatch(
            models[0],
            new(options.Seed, RandomPurpose.GeneratedQuantities, group)
        ));
        void Generate(int group, int thread) => outputs[group].At(sampler.Groups.All[group].Theta, models[thread]);

        List<Transition> transitions = [];
        do
        {
            transitions.AddRange(sampler.AdvanceToNextDraw(Generate).Take(batches - transitions.Count));
            draws.Add(new Workers<OutputBatch>(outputs, Team.Alone));
            options.Progress?.Invoke("sampling", draws.Count / (double)draws.Capacity);
        } while (draws.Count < draws.Capacity && !options.Cancellation.IsCancellationRequested);

        draws.SortBySource(groups);
        return new(
            DrawTable.BySource(transitions, groups),
            sampler.StepSize,
            sampler.Thinning,
            sampler.WarmUpTransitions,
            sampler.Leapfrogs,
            [.. sampler.Groups.Spreads]
        );
    }

    private int GroupsFor(int batches)
    {
        int coordinates = Math.Max(1, models[0].Dimension + models[0].OutputCount);
        int most = Math.Min(batches / FewestBatchesOfGroup, MostCoordinatesInGroups / coordinates);

        // Powers of two share out evenly.
        return 1 << int.Log2(Math.Clamp(most, 2, Sampler.MostGroups));
    }
}
