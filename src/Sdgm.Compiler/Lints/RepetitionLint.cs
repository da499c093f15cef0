namespace Sdgm.Compiler.Lints;

/// <summary>Finds a prior or a likelihood that is added more than once.</summary>
internal sealed class RepetitionLint(ProgramGraph graph, Findings findings)
{
    public void Run()
    {
        Dictionary<Variable, List<Prior>> priors = [];
        foreach (Term term in graph.Terms)
        {
            if (term.UsersDensity is { } call)
                CheckLoopsOfUsersPrior(term, call);
            if (!term.IsPlain || term.Density is not { } density)
                continue;

            CheckLoops(term, density);
            if (term.IsObserved || Views.Of(density.Operands[0]) is not { } view)
                continue;

            CheckIndex(term, density, view.Parameter);

            // A term that ties a parameter's elements to each other adds to their prior, and does not replace it.
            bool tiesElements = Dependence.Of(density.Operands.Skip(1)).Has(view.Parameter);
            if (term.Context.Guards.Length > 0 || tiesElements)
                continue;
            priors.TryAdd(view.Parameter, []);
            CheckSecondPrior(new(density, view), priors[view.Parameter]);
        }
    }

    /// <summary>The counted loops in each turn of which a term is added, and a value is the same.</summary>
    private static IEnumerable<Loop> LoopsThatRepeat(Term term, Dependence value) =>
        term.Context.Loops.Where(loop => loop.Counter is not null && !(value | term.Context.Control).VariesIn(loop));

    private static bool VariesOnlyThrough(Node node, Node index, Loop loop) =>
        !node.Dependence.VariesIn(loop)
        || node.IsSameAs(index)
        || (node.Operands.Length > 0 && node.Operands.All(operand => VariesOnlyThrough(operand, index, loop)));

    private static bool CoversAll(Loop loop, Variable container) =>
        loop.First is Number { Value: 1 }
        && (loop.Last is Extent size ? size.Container.Indexed == container : loop.Last!.IsSameAs(container.Sizes[0]));

    private void CheckLoops(Term term, Application density)
    {
        Node outcome = density.Operands[0];
        foreach (Loop loop in LoopsThatRepeat(term, outcome.Dependence))
        {
            // One observation may well be used with many values, as in 1 ~ bernoulli(p[n]).
            bool isRepeatedData =
                outcome.Dependence.Has(Inputs.DataContainer)
                && (!outcome.Type.IsScalar || !density.Dependence.VariesIn(loop));
            if (!term.IsObserved)
                findings.PriorInLoop(outcome, loop);
            else if (isRepeatedData)
                findings.LikelihoodInLoop(outcome, loop);
            else if (outcome.Dependence.HasParameters && !density.Dependence.VariesIn(loop))
                findings.PriorInLoop(outcome, loop);
        }
    }

    private void CheckLoopsOfUsersPrior(Term term, InlinedCall call)
    {
        // The function may weight a library's density, to share one prior among the turns.
        bool isWeighted = !term.IsPlain && term.Density is not null;
        if (isWeighted || Term.Observes(call.Arguments) || Views.Of(call.Arguments[0]) is null)
            return;
        foreach (Loop loop in LoopsThatRepeat(term, Dependence.Of(call.Arguments)).Intersect(call.Context.Loops))
            findings.PriorInLoop(call.Arguments[0], loop);
    }

    /// <summary>A prior on <c>a[group]</c> or <c>a[group[n]]</c>. Only the data can say if an index repeats.</summary>
    private void CheckIndex(Term term, Application density, Variable parameter)
    {
        if (density.Operands is not [Selection { Operands: [Read, var index], HasRange: false } outcome, .. var others])
            return;
        if (index.Indexed is not { IsData: true, Sizes.Length: 1 } indexes)
            return;

        bool IsForEachRow(Loop loop) =>
            index is Selection { Operands: [Read, Read counter], HasRange: false }
            && counter.Variable == loop.Counter
            && CoversAll(loop, indexes)
            && !term.Context.Control.VariesIn(loop)
            && others.All(other => VariesOnlyThrough(other, index, loop));

        bool isVectorised = index is Read && others.All(other => other.Type.IsScalar);
        if (isVectorised ? term.Context.Guards.Length == 0 : term.Context.Loops.Any(IsForEachRow))
            findings.PriorForEachRow(outcome, parameter, indexes);
    }

    private void CheckSecondPrior(Prior prior, List<Prior> earlier)
    {
        bool Overlaps(Prior other) => prior.View.IsWhole || other.View.IsWhole || prior.Outcome.IsSameAs(other.Outcome);

        if (earlier.Find(Overlaps) is { } first)
            findings.SecondPrior(prior.Outcome, prior.View.Parameter, first.Density);
        earlier.Add(prior);
    }

    private sealed record Prior(Application Density, View View)
    {
        public Node Outcome => Density.Operands[0];
    }
}
