using Sdgm.Bench.Known.Linear;
using Sdgm.Bench.Known.Nonlinear;
using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Known;

internal enum Shape
{
    Gaussian,
    OneMode,
    SeveralModes,
}

/// <summary>A kind of posterior, and how to make one with about so many parameters.</summary>
internal sealed record Kind(string Name, Shape Shape, Func<Dice, int, KnownPosterior> Make)
{
    private static readonly (string Name, Func<Dice, int, LinearModel> Make)[] Graphs =
    [
        ("nested", GroupedModels.Nested),
        ("crossed2", (dice, size) => GroupedModels.Crossed(dice, size, ways: 2, isSkewed: false)),
        ("crossed2-zipf", (dice, size) => GroupedModels.Crossed(dice, size, ways: 2, isSkewed: true)),
        ("crossed3", (dice, size) => GroupedModels.Crossed(dice, size, ways: 3, isSkewed: false)),
        ("crossed3-zipf", (dice, size) => GroupedModels.Crossed(dice, size, ways: 3, isSkewed: true)),
        ("paired", GroupedModels.Paired),
        ("lattice", (dice, size) => FieldModels.Lattice(dice, size, sumsToZero: false)),
        ("lattice-sum", (dice, size) => FieldModels.Lattice(dice, size, sumsToZero: true)),
        ("chain", FieldModels.Chain),
        ("low-rank", FieldModels.LowRank),
    ];

    public static Kind[] All { get; } =
    [
        .. OnEachGraph("linear", Shape.Gaussian, (model, _) => new GaussianPosterior(model)),
        .. OnEachGraph("skewed", Shape.OneMode, (model, dice) => new SkewedPosterior(model, dice)),
        .. OnEachGraph("bent", Shape.OneMode, (model, dice) => new BentPosterior(model, dice)),
        new("funnel/prior", Shape.OneMode, (dice, size) => new PriorFunnel(dice, size)),
        new("funnel/centred", Shape.OneMode, (dice, size) => new HierarchicalFunnel(dice, size, isCentred: true)),
        new("funnel/noncentred", Shape.OneMode, (dice, size) => new HierarchicalFunnel(dice, size, isCentred: false)),
        new("modes/sign", Shape.SeveralModes, (dice, size) => new SignModes(dice, size, isSymmetric: true)),
        new("modes/sign-uneven", Shape.SeveralModes, (dice, size) => new SignModes(dice, size, isSymmetric: false)),
        new("modes/labels", Shape.SeveralModes, (dice, _) => new LabelModes(dice)),
        new("modes/scattered", Shape.SeveralModes, (dice, size) => new ScatteredModes(dice, size)),
        new("modes/local", Shape.SeveralModes, (dice, size) => new LocalModes(dice, size, isSymmetric: true)),
        new("modes/local-uneven", Shape.SeveralModes, (dice, size) => new LocalModes(dice, size, isSymmetric: false)),
    ];

    /// <summary>Seeds take these in turn: in every 77, 30 are linear, 20 warped, 9 funnels and 18 mixtures.</summary>
    public static Kind[] Cycle { get; } =
    [.. All, .. All.Where(kind => !kind.IsWarped), .. All.Where(kind => !kind.IsWarped)];

    private bool IsWarped => Name.Split('/')[0] is "skewed" or "bent";

    private static IEnumerable<Kind> OnEachGraph(
        string prefix,
        Shape shape,
        Func<LinearModel, Dice, KnownPosterior> make
    ) =>
        Graphs.Select(graph => new Kind($"{prefix}/{graph.Name}", shape, (dice, size) =>
            make(graph.Make(dice, size), dice)
        ));
}
