using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>Another map for the sampler, not yet made.</summary>
/// <param name="Work">Roughly what it will take to make it and draw with it.</param>
/// <param name="Make">Null if it cannot be made.</param>
internal sealed record Alternative(double Work, Func<Sampler?> Make);

/// <summary>
/// Warms up the sampler in hand, and tries other maps for as long as that looks cheaper than going on.
/// </summary>
internal sealed class SamplerChoice(Sampler first, IEnumerable<Alternative> alternatives, InferenceOptions options)
    : IDisposable
{
    // Where a map is nearly right, a batch of draws takes a few leapfrogs, which no other map could much improve.
    private const double FewLeapfrogs = 16;

    // Windows that a sampler gets before it is compared with another.
    private const int PilotWindows = 3;

    // A sampler that diverges will need shorter steps, and may never do.
    private const double CostOfDivergence = 10;

    private readonly List<Sampler> tried = [first];
    private readonly IEnumerator<Alternative> untried = alternatives.GetEnumerator();
    private Alternative? next;

    public Sampler Best { get; private set; } = first;

    /// <summary>Of all the samplers, in operations of the model.</summary>
    public double Work => Loops.Sum(tried.Count, i => tried[i].Work);

    private bool IsCancelled => options.Cancellation.IsCancellationRequested;

    public void Dispose() => untried.Dispose();

    /// <summary>Leaves the best sampler ready to draw so many batches. Past the budget it is left as it is.</summary>
    public void WarmUp(int batches, double budget)
    {
        Pilot(Best, budget);
        while (!IsCancelled && Work < budget)
        {
            bool isEasy = Prospect(Best) < FewLeapfrogs * Best.CostOfBatch;
            if (!isEasy && Next() is { } other && other.Work < Math.Min(batches * Prospect(Best), budget - Work))
                TryNext(budget, replaces: rival => Prospect(rival) < Prospect(Best));
            else if (Best.IsWarm)
                break;
            else
                Window(Best);
        }

        Best.EndWarmUp();
    }

    /// <summary>
    /// Draws have shown what the best sampler will really cost, and another map may now look cheaper.
    /// </summary>
    public void Reconsider(int batches, double budget, double workStillNeeded)
    {
        Sampler slow = Best;
        while (Best == slow && Next() is { } other && other.Work < Math.Min(workStillNeeded, budget - Work))
            TryNext(budget, replaces: rival => batches * Prospect(rival) < workStillNeeded);
        if (Best != slow)
            WarmUp(batches, budget);
    }

    /// <summary>Gives up a sampler that has failed, for the next. False if there is none within the budget.</summary>
    public bool Replace(int batches, double budget)
    {
        Sampler failed = Best;
        while (Best == failed && Next() is { } other && other.Work < budget - Work)
            TryNext(budget, replaces: _ => true);
        if (Best != failed)
            WarmUp(batches, budget);
        return Best != failed;
    }

    private static double Prospect(Sampler sampler) =>
        sampler.WorkOfDraws * (sampler.Divergences > 0 ? CostOfDivergence : 1);

    private Alternative? Next() => next ??= untried.MoveNext() ? untried.Current : null;

    private void TryNext(double budget, Func<Sampler, bool> replaces)
    {
        Sampler? rival = next!.Make();
        next = null;
        if (rival is not { HasStarted: true })
            return;

        tried.Add(rival);
        Pilot(rival, budget);
        if (replaces(rival))
            Best = rival;
    }

    private void Pilot(Sampler sampler, double budget)
    {
        Window(sampler);
        for (int window = 1; window < PilotWindows && !sampler.IsWarm && Work < budget && !IsCancelled; window++)
        {
            // A rival that is ten times dearer will not catch up.
            if (sampler != Best && sampler.WorkOfTransition > CostOfDivergence * Prospect(Best))
                return;
            Window(sampler);
        }
    }

    private void Window(Sampler sampler)
    {
        options.Progress?.Invoke("warming up", sampler.ShareOfWarmUp);
        sampler.WarmUp();
    }
}
