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

    private readonly List<Chains> chosen = [];

    // In the order in which they are worth trying.
    private readonly Queue<Func<Alternative?>> unpriced = new([() => maps.PriceOtherFit(used), maps.PriceNoMap]);
    private Alternative? next;

    public Chains Best { get; private set; } = first;

    /// <summary>Of all the samplers, in operations of the model.</summary>
    public double Work => Loops.Sum(tried.Count, i => tried[i].Work);

    /// <summary>Whether the best sampler's map is nearly right.</summary>
    public bool IsEasy => Prospect(Best) < FewLeapfrogs * Best.CostOfBatch;

    private bool IsCancelled => context.IsCancelled;

    /// <summary>Leaves the best sampler ready to draw so many batches. Past the budget it is left as it is.</summary>
    public void WarmUp(int batches, double budget)
    {
        Pilot(Best, budget);
        while (!IsCancelled && Work < budget)
        {
            if (!IsEasy && PriceNext() is { } other && other.Work < Math.Min(batches * Prospect(Best), budget - Work))
                TryNext(budget, replaces: rival => Prospect(rival) < Prospect(Best));
            else if (Best.IsWarm)
                break;
            else
                Window(Best);
        }

        Best.EndWarmUp();
        chosen.Add(Best);
    }

    /// <summary>
    /// Draws have shown what the best sampler will really cost, and another map may now look cheaper.
    /// </summary>
    public void Reconsider(int batches, double budget, double workStillNeeded, bool isFarShort)
    {
        Chains slow = Best;
        while (Best == slow && PriceNext() is { } other && other.Work < Math.Min(workStillNeeded, budget - Work))
            TryNext(budget, replaces: rival => batches * Prospect(rival) < workStillNeeded);
        if (Best == slow && isFarShort && SetAside() is { } earlier && batches * Prospect(earlier) < workStillNeeded)
            Best = earlier;
        if (Best != slow)
            WarmUp(batches, budget);
    }

    /// <summary>Gives up a sampler that has failed, for the next. False if there is none within the budget.</summary>
    public bool Replace(int batches, double budget)
    {
        Chains failed = Best;
        while (Best == failed && PriceNext() is { } other && other.Work < budget - Work)
            TryNext(budget, replaces: _ => true);
        if (Best == failed && Work < budget)
            Best = SetAside() ?? failed;
        if (Best != failed)
            WarmUp(batches, budget);
        return Best != failed;
    }

    /// <summary>Chains with no map, at the best sampler's last draws.</summary>
    public Chains StartScouts() => maps.NoMapFrom(Best);

    /// <summary>Goes on with scouts that have found more than the best sampler, and with no other.</summary>
    public void Follow(Chains scouts, int batches, double budget)
    {
        chosen.AddRange(tried);
        tried.Add(scouts);
        Best = scouts;
        unpriced.Clear();
        next = null;
        WarmUp(batches, budget);
    }

    private static double Prospect(Chains chains) =>
        chains.WorkOfDraws * (chains.Divergences > 0 ? CostOfDivergence : 1);

    /// <summary>
    /// The best that has had only a pilot. Chains that keep to one part of the posterior can win a pilot.
    /// </summary>
    private Chains? SetAside() => tried.Except(chosen).Where(chains => !chains.IsHopeless).MinBy(Prospect);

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
