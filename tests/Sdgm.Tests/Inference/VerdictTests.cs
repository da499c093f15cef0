using Sdgm.Inference.Verdict;
using Sdgm.Output.Wording;
using Sdgm.Results.Fits;
using Sdgm.Results.Verdicts;

namespace Sdgm.Tests;

/// <summary>The verdict as a function of measurements, with no sampler.</summary>
public class VerdictTests
{
    private static readonly ModelLayout Layout = new(
        [new("a", VariableKind.Parameter, 0, [], 0), new("b", VariableKind.Parameter, 1, [2], 1)],
        [
            new("a", VariableKind.Parameter, 0, [], 0),
            new("b", VariableKind.Parameter, 1, [2], 1),
            new("c", VariableKind.GeneratedQuantity, 3, [], 0),
        ]
    );

    private static readonly Optimisation Converged = new(Ending.Converged, 500, [], 0, null);
    private static readonly ImportanceWeights Even = new(
        0,
        ElboError: 0.01,
        0,
        Khat: 0.2,
        Draws: 1024,
        UnusableShare: 0
    );
    private static readonly FitMeasurements Sound = new(Converged, Even, null, Check(Off(0, 0.05)));
    private static readonly ChainMeasurements Mixed = new(4000, 4000, 0, [new(0, new(4000, 4000, 1))]);
    private static readonly Rejection Wall = new(2, "negative");

    // Each row: the measurements, the grade, and each finding's kind with its variable.
    private static readonly Dictionary<string, (Func<IEnumerable<Finding>> Judge, Grade Grade, string Found)> Rows =
        new()
        {
            ["a sound fit"] = (Fit(Sound), Grade.Good, "fit_agrees"),
            ["just within the limit"] = (Fit(Check(Off(1, 0.23))), Grade.Good, "fit_agrees"),
            ["just past it"] = (Fit(Check(Off(1, -0.25))), Grade.Approximate, "mismatch b[1]"),
            ["far past it"] = (Fit(Check(Off(0, 0.61))), Grade.Poor, "mismatch a"),
            ["the largest of many"] = (Fit(Check(Off(1, 0.3) with { Peers = 10_000 })), Grade.Good, "fit_agrees"),
            ["a parameter is named first"] = (Fit(Check(Off(0, 0.2), Off(3, 0.7))), Grade.Poor, "mismatch a"),
            ["a typical element"] = (Fit(Check(Off(1, 0.3) with { IsPooled = true })), Grade.Approximate, "mismatch b"),
            ["noisy chains"] = (Fit(Check(Off(0, 0.3, noise: 0.2))), Grade.Approximate, "too_little_evidence"),
            ["clear in spite of noise"] = (Fit(Check(Off(0, 0.9, noise: 0.2))), Grade.Poor, "mismatch a"),
            ["a few divergences"] = (Fit(CheckResult.Of([Off(0, 0)], 0.02)), Grade.Good, "fit_agrees"),
            ["many divergences"] = (Fit(CheckResult.Of([Off(0, 0)], 0.03)), Grade.Approximate, "narrow_region"),
            ["no chains"] = (Fit(Sound with { Check = null }), Grade.Poor, "not_checked"),
            ["cancelled"] = (Ended(Ending.Cancelled, null), Grade.Poor, "fit_interrupted"),
            ["unstable"] = (Ended(Ending.Unstable, null), Grade.Poor, "unstable_fit"),
            ["at the cap"] = (Ended(Ending.ReachedCap, 2), Grade.Poor, "not_converged b[2]"),
            ["ran away"] = (Ended(Ending.RanAway, 0), Grade.Poor, "improper a"),
            ["a wall"] = (Weighed(Even with { UnusableShare = 0.02 }), Grade.Approximate, "no_density"),
            ["mostly past a wall"] = (Weighed(Even with { UnusableShare = 0.6 }), Grade.Poor, "no_density"),
            ["a wall that was met"] = (
                Fit(Sound with { Optimisation = Converged with { UnusableDraws = 3 } }),
                Grade.Good,
                "fit_agrees, unusable_draws"
            ),
            ["heavy tails"] = (Weighed(Even with { Khat = 0.8, ElboError = 0.03 }), Grade.Approximate, "heavy_tails"),
            ["a tail of nearly equal weights"] = (Weighed(Even with { Khat = 0.8 }), Grade.Good, "fit_agrees"),
            ["the worst comes first"] = (
                Fit(Sound with { Weights = Even with { UnusableShare = 0.02 }, Check = Check(Off(0, 1)) }),
                Grade.Poor,
                "mismatch a, no_density"
            ),
            ["a total"] = (Fit(Check(Off(1, 0.15), Off(CombinationKind.Total, 0.3))), Grade.Approximate, "mismatch b"),
            ["the worst direction"] = (Fit(Check(Off(CombinationKind.Direction, 0.4))), Grade.Good, "fit_agrees"),
            ["a lost direction"] = (Fit(Check(Off(CombinationKind.Direction, -2))), Grade.Poor, "mismatch b"),
            ["two modes"] = (() => [new SeparateModes { Variable = "b[1]" }], Grade.Poor, "separate_modes b[1]"),
            ["a mode that is visited"] = (Visited(new(1, Share: 0.2, MinShare: 0.1)), Grade.Good, ""),
            ["a mode that is not"] = (Visited(new(1, Share: 0.05, MinShare: 0.1)), Grade.Poor, "unvisited_region b[1]"),
            ["one sign"] = (
                Visited(new(2, 0, 0.35, new(SymmetryKind.Sign, ["a", "b"]))),
                Grade.Poor,
                "symmetric_modes b[2]"
            ),
            ["one order"] = (
                Visited(new(1, 0, 0.35, new(SymmetryKind.Labels, ["b"]))),
                Grade.Poor,
                "symmetric_modes b[1]"
            ),
            ["a total that mixes"] = (
                Sampled(Mixed with { Combinations = [OfTotal(100)] }),
                Grade.Good,
                "chains_agree"
            ),
            ["a slow total"] = (Sampled(Mixed with { Combinations = [OfTotal(99)] }), Grade.Approximate, "low_ess b"),
            ["a thin tail"] = (
                Sampled(Mixed with { Missed = new(0, true, 0.12) }),
                Grade.Approximate,
                "missed_region a"
            ),
            ["a missed region"] = (Sampled(Mixed with { Missed = new(0, false, 0.3) }), Grade.Poor, "missed_region a"),
            ["sound chains"] = (Sampled(ess: 400, rhat: 1.02), Grade.Good, "chains_agree"),
            ["too few in effect"] = (Sampled(ess: 399, rhat: 1.02), Grade.Approximate, "low_ess b[1]"),
            ["a high R-hat"] = (Sampled(ess: 4000, rhat: 1.02), Grade.Approximate, "high_rhat b[1]"),
            ["chains apart"] = (Sampled(ess: 30, rhat: 1.2), Grade.Poor, "high_rhat b[1], low_ess b[1]"),
            ["one divergence"] = (Sampled(ess: 900, rhat: 1, divergences: 1), Grade.Approximate, "divergences"),
            ["over 2% divergent"] = (Sampled(ess: 900, rhat: 1, divergences: 81), Grade.Poor, "divergences"),
            ["cut short"] = (Sampled(ess: 900, rhat: 1, draws: 2000), Grade.Poor, "sampling_interrupted"),
            ["no R-hat"] = (() => ChainVerdict.Of(new(8, 8, 0, []), Layout), Grade.Poor, "too_few_draws"),
        };

    // Notes, which the plan and a table of draws add, and which change no grade.
    private static readonly Finding[] Notes =
    [
        new FailedOutputs(3, 1000, Wall),
        new ThinnedVariables(["b"]),
        new BudgetSpent(4),
    ];

    public static TheoryData<string> RowNames => [.. Rows.Keys];

    private static IEnumerable<Finding> Every => Rows.Values.SelectMany(row => row.Judge()).Concat(Notes);

    [Theory]
    [MemberData(nameof(RowNames))]
    public void MeasurementsGiveFindings(string row)
    {
        var findings = new Findings(Rows[row].Judge());
        Assert.Equal(
            Rows[row].Found,
            string.Join(", ", findings.All.Select(each => $"{each.Kind} {each.Variable}".Trim()))
        );
        Assert.Equal(Rows[row].Grade, findings.Grade);
    }

    [Fact]
    public void TheTableHasEveryFinding()
    {
        IEnumerable<Type> all = typeof(Finding).Assembly.GetTypes().Where(type => type.IsSubclassOf(typeof(Finding)));
        Assert.Empty(all.Except(Every.Select(finding => finding.GetType())));
    }

    [Fact]
    public void OnlyTheCommandLineIsToldOfFlags()
    {
        string[] SentencesFor(Advice advice) => [.. Every.Select(new Sentences(advice, line => $"line {line}").Of)];
        Assert.All(SentencesFor(Advice.ForLibrary), sentence => Assert.DoesNotMatch("--|sdgmc", sentence));
        Assert.Contains(SentencesFor(Advice.ForCommandLine), sentence => sentence.Contains("raise --iterations"));
    }

    [Fact]
    public void PraiseIsLeftOutBesideAFault()
    {
        var findings = new Findings([new FitAgrees(), new SeparateModes { Variable = "a" }, new BudgetSpent(3)]);
        var worded = WordedVerdict.Of(findings, new(Advice.ForLibrary, _ => ""), ["of the data"]);
        Assert.Equal(["separate_modes", "budget_spent"], worded.Findings.Select(each => each.Kind));
        Assert.Equal([worded.Sentence, "of the data", worded.Findings[1].Text], worded.Warnings);
    }

    private static Discrepancy Off(int output, double error, double noise = 0.05) =>
        new(output, Statistic.Median, error, noise, Peers: 1);

    private static Discrepancy Off(CombinationKind kind, double error) =>
        Discrepancy.Of(new(kind, "b"), Statistic.Width, error, noise: 0.05, peers: 1);

    private static CombinationMixing OfTotal(double ess) => new(new(CombinationKind.Total, "b"), new(ess, ess, 1));

    private static Func<IEnumerable<Finding>> Visited(RivalVisits visits) =>
        () => PosteriorVerdict.OfVisits([visits], Layout);

    private static Func<IEnumerable<Finding>> Sampled(ChainMeasurements chains) =>
        () => ChainVerdict.Of(chains, Layout);

    private static CheckResult Check(params Discrepancy[] found) => CheckResult.Of([.. found], divergentShare: 0);

    private static Func<IEnumerable<Finding>> Fit(FitMeasurements fit) => () => FitVerdict.Of(fit, Layout);

    private static Func<IEnumerable<Finding>> Fit(CheckResult check) => Fit(Sound with { Check = check });

    private static Func<IEnumerable<Finding>> Ended(Ending ending, int? drifting) =>
        Fit(Sound with { Optimisation = Converged with { Ending = ending, DriftingCoordinate = drifting } });

    private static Func<IEnumerable<Finding>> Weighed(ImportanceWeights weights) =>
        Fit(Sound with { Weights = weights, LastRejection = Wall });

    private static Func<IEnumerable<Finding>> Sampled(double ess, double rhat, int divergences = 0, int draws = 4000) =>
        () =>
            ChainVerdict.Of(
                new(draws, 4000, divergences, [new(0, new(4000, 4000, 1)), new(1, new(ess, ess, rhat))]),
                Layout
            );
}
