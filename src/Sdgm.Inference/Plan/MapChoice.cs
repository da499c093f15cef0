using Sdgm.Inference.Mcmc;
using Sdgm.Inference.Transports;
using Sdgm.Runtime;

namespace Sdgm.Inference.Plan;

/// <summary>Warms up the chains in hand, and tries other maps while that looks cheaper than going on.</summary>
/// <param name="first">The chains in hand.</param>
/// <param name="maps">Make the others.</param>
/// <param name="used">The fit whose map the first chains move in.</param>
/// <param name="context">Takes the progress.</param>
internal sealed class MapChoice(Chains first, Maps maps, Fitted used, RunContext context)
{
    // Where a map is nearly right, a batch of draws takes a few leapfrogs, which no other map could much improve.
    private const double FewLeapfrogs = 16;

    // Windows that a sampler gets before it is compared with another.
    private const int PilotWindows = 3;

    // A sampler that diverges will need shorter steps, and may never do.
    private const double CostOfDivergence = 10;

    private readonly List<Chains> tried = [first];

    // In the order in which they are worth trying.
    private readonly Queue<Func<Alternative?>> unpriced = new([() => maps.PriceOtherFit(used), maps.PriceNoMap]);
    private Alternative? next;

    public Chains Best { get; private set; } = first;

    /// <summary>Of all the samplers, in operations of the model.</summary>
    public double Work => Loops.Sum(tried.Count, i => tried[i].Work);

    private bool IsCancelled => context.IsCancelled;

    /// <summary>Leaves the best sampler ready to draw so many batches. Past the budget it is left as it is.</summary>
    public void WarmUp(int batches, double budget)
    {
        Pilot(Best, budget);
        while (!IsCancelled && Work < budget)
        {
            bool isEasy = Prospect(Best) < FewLeapfrogs * Best.CostOfBatch;
            if (!isEasy && PriceNext() is { } other && other.Work < Math.Min(batches * Prospect(Best), budget - Work))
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
        Chains slow = Best;
        while (Best == slow && PriceNext() is { } other && other.Work < Math.Min(workStillNeeded, budget - Work))
            TryNext(budget, replaces: rival => batches * Prospect(rival) < workStillNeeded);
        if (Best != slow)
            WarmUp(batches, budget);
    }

    /// <summary>Gives up a sampler that has failed, for the next. False if there is none within the budget.</summary>
    public bool Replace(int batches, double budget)
    {
        Chains failed = Best;
        while (Best == failed && PriceNext() is { } other && other.Work < budget - Work)
            TryNext(budget, replaces: _ => true);
        if (Best != failed)
            WarmUp(batches, budget);
        return Best != failed;
    }

    private static double Prospect(Chains chains) =>
        chains.WorkOfDraws * (chains.Divergences > 0 ? CostOfDivergence : 1);

    private Alternative? PriceNext()
    {
        while (next is null && unpriced.TryDequeue(out Func<Alternative?>? price))
            next = price();
        return next;
    }

    private void TryNext(double budget, Func<Chains, bool> replaces)
    {
        Chains? rival = next!.StartChains();
        next = null;
        if (rival is not { HasStarted: true })
            return;

        tried.Add(rival);
        Pilot(rival, budget);
        if (replaces(rival))
            Best = rival;
    }

    private void Pilot(Chains chains, double budget)
    {
        Window(chains);
        for (int window = 1; window < PilotWindows && !chains.IsWarm && Work < budget && !IsCancelled; window++)
        {
            // A rival that is ten times costlier will not catch up.
            if (chains != Best && chains.WorkOfTransition > CostOfDivergence * Prospect(Best))
                return;
            Window(chains);
        }
    }

    private void Window(Chains chains)
    {
        context.Progress?.Invoke("warming up", chains.ShareOfWarmUp);
        chains.WarmUp();
    }
}
