using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>Inference could not proceed.</summary>
internal sealed class InferenceException(string message) : Exception(message);

/// <summary>The stages of a run and of a sample, top to bottom.</summary>
internal sealed class Engine(CompiledModel model, PosteriorStructure structure, InferenceOptions options, Judgement judgement, StageClock clock)
{
    // The verdict compares quantiles, so it needs this many draws of the fit however few were asked for.
    private const int FewestDrawsToJudge = 1000;
    private const int MostWarmUpWindows = 14, MostBatchesForOne = 2000;

    private readonly long costOfBatch = structure.ModelOperations + 20L * model.Dimension + structure.Pattern.Entries + 50;

    public Posterior Run()
    {
        (Approximation q, Optimisation optimisation, ImportanceWeights weights) = Fit(isFinal: true);
        judgement.OfWeights(weights, optimisation, model.LastRejection);
        List<(double, double)> logDensities = [];
        DrawTable draws = clock.Time("draws", () => Draw(q, options.Draws, logDensities));
        Summary[] summaries = clock.Time("summaries", () => Summary.Of(draws, areChains: false, options.Threads));
        if (optimisation.Ending is Ending.Converged or Ending.ReachedCap)
        {
            judgement.OfCheck(clock.Time("verdict", () => SamplerCheck.Run(model, q,
                draws.Count >= FewestDrawsToJudge ? summaries : Summary.Of(Draw(q, FewestDrawsToJudge, []), areChains: false, options.Threads), costOfBatch, options)));
        }

        judgement.OfDraws(draws);
        return new(structure, options, q, optimisation, weights, draws, summaries, judgement, clock) { LogDensities = logDensities, Converged = optimisation.Ending == Ending.Converged };
    }

    public Posterior Sample()
    {
        (Approximation q, Optimisation optimisation, ImportanceWeights weights) = Fit(isFinal: false);
        var sampler = new Sampler(q, new(options.Seed, RandomPurpose.Sampler), options.Cancellation);
        if (!sampler.Chains.HasStarted) throw NoDensity(optimisation);
        clock.Time("warm_up", () =>
        {
            // Rare trouble shows only in a long warm-up, which a small model can afford.
            sampler.WarmUp((int)Math.Min(1e5 / costOfBatch, MostWarmUpWindows / 2), optimisation.Ending == Ending.RanAway ? 1 : MostWarmUpWindows, done => options.Progress?.Invoke("warming up", done));
            return sampler;
        });

        var draws = new DrawTable(model, (options.Draws + Lanes.Count - 1) / Lanes.Count * Lanes.Count, new(options.Seed, RandomPurpose.GeneratedQuantities));
        Sampling sampling = clock.Time("sampling", () => Collect(sampler, draws));
        Summary[] summaries = clock.Time("summaries", () => Summary.Of(draws, areChains: true, options.Threads));
        judgement.OfChains(summaries, draws.Count, sampling.Divergences, wasInterrupted: draws.Count < draws.Capacity);
        judgement.OfDraws(draws);
        return new(structure, options, q, optimisation, weights, draws, summaries, judgement, clock) { Sampling = sampling, Converged = judgement.Grade != Grade.Poor };
    }

    private (Approximation, Optimisation, ImportanceWeights) Fit(bool isFinal)
    {
        options.Progress?.Invoke("starting", 0);
        Start start = clock.Time("start", () => new Initialiser(model, structure, options.Seed).Find(options.InitialPoint, options.Cancellation));
        var q = new Approximation(model, options.Family, start.Gaussian);
        Optimisation optimisation = clock.Time("optimise", new Optimiser(q, options, costOfBatch).Run);
        ImportanceWeights weights = clock.Time("elbo", () => ImportanceWeights.Measure(q, costOfBatch, options));
        judgement.OfOptimisation(optimisation, isFinal);
        judgement.OfStart(start);
        return weights.UnusableShare == 1 ? throw NoDensity(optimisation) : (q, optimisation, weights);
    }

    private InferenceException NoDensity(Optimisation optimisation) => new(optimisation is { Ending: Ending.RanAway, RestlessCoordinate: { } coordinate }
        ? $"the posterior looks improper: {structure.NameOf(coordinate)} drifted to where the model has no density; give it a proper prior"
        : "the fit found no region where the model has a density; check the parameters' bounds, or give a start with --init");

    /// <summary>Draws from the fit, leaving out those at which the model has no density.</summary>
    private DrawTable Draw(Approximation q, int count, List<(double, double)> logDensities)
    {
        var random = new RandomSource(options.Seed, RandomPurpose.Draws);
        var table = new DrawTable(model, count, new(options.Seed, RandomPurpose.GeneratedQuantities));
        var kept = new LaneArray(q.Dimension);
        while (table.Count < count)
        {
            Lanes logModel = 0, logFit = 0;
            Mask filled = false;
            for (int attempt = 0; !filled.All; attempt++)
            {
                if (attempt == MostBatchesForOne) throw new InferenceException("almost none of the fit lies where the model has a density; check the parameters' bounds");
                q.Draw(random);
                Lanes value = q.Target.Evaluate(q.Sweep.Point.Span, Wanted.Value);
                Mask fresh = LaneMath.IsFinite(value) & !filled;
                for (int i = 0; i < kept.Length; i++) kept[i] = LaneMath.Select(fresh, q.Target.Theta[i], kept[i]);
                (logModel, logFit, filled) = (LaneMath.Select(fresh, value, logModel), LaneMath.Select(fresh, q.Sweep.LogDensity(), logFit), filled | fresh);
            }

            for (int lane = 0; lane < Lanes.Count; lane++) logDensities.Add((logModel[lane], logFit[lane]));
            table.Add(kept);
            options.Progress?.Invoke("drawing", table.Count / (double)count);
        }

        return table;
    }

    private Sampling Collect(Sampler sampler, DrawTable draws)
    {
        List<Transition> transitions = [];
        do
        {
            // A kept draw reports any divergence, and all the leapfrogs, since the one before.
            Transition transition = sampler.Advance();
            for (int skipped = 1; skipped < sampler.Thinning; skipped++)
            {
                Transition next = sampler.Advance();
                transition = next with { Diverged = next.Diverged | transition.Diverged, Leapfrogs = next.Leapfrogs + transition.Leapfrogs };
            }

            transitions.Add(transition);
            draws.Add(sampler.Chains.Theta);
            options.Progress?.Invoke("sampling", draws.Count / (double)draws.Capacity);
        }
        while (draws.Count < draws.Capacity && !options.Cancellation.IsCancellationRequested);

        return new(transitions, sampler.StepSize, sampler.Thinning, sampler.WarmUpTransitions, sampler.Chains.Leapfrogs, sampler.Chains.Spreads);
    }
}
