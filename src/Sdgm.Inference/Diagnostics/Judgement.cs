using System.Globalization;
using Sdgm.Runtime;

namespace Sdgm.Inference;

internal enum Grade
{
    Good,
    Approximate,
    Poor,
}

/// <summary>
/// Collects what is wrong with a result. The worst fault gives the grade and its one sentence, and all give warnings.
/// docs/method.md states the limits. This file holds what a run and a sample have in common.
/// </summary>
internal sealed partial class Judgement(CompiledModel model, Func<Rejection, string> describe)
{
    private const string RunAgain = "run it again to the end";

    // Fewer divergent trajectories than this share are common in a short run of a sound model.
    public const double HighDivergentShare = 0.02;

    // The worst come first.
    private readonly List<Flaw> faults = [];
    private readonly List<string> notes = [];
    private string praise = "";

    public Grade Grade => faults.Count == 0 ? Grade.Good : faults[0].Grade;

    public string Sentence => faults.Count == 0 ? praise : faults[0].Sentence;

    public IReadOnlyList<string> Warnings => [.. faults.Select(fault => fault.Sentence), .. notes];

    /// <summary>Whether it has found a fault that a better fit might not have.</summary>
    public bool BlamesFit { get; private set; }

    public void Note(string warning) => notes.Add(warning);

    /// <summary>Another that starts with the same findings.</summary>
    public Judgement Copy()
    {
        var copy = new Judgement(model, describe);
        copy.faults.AddRange(faults);
        copy.notes.AddRange(notes);
        return copy;
    }

    /// <summary>Exact draws would take so many times the work that has been done.</summary>
    public void OfBudget(double times) =>
        Note(
            "Good exact draws would take more than the work that 'run' allows itself. "
                + "'sdgmc sample' goes further, "
                + $"and needs at least {Fixed(double.MaxNumber(times, 2), 0)} times as long."
        );

    public void OfStart(Start start)
    {
        if (start.RivalCoordinate is not { } rival)
            return;

        Fault(
            Grade.Poor,
            $"The posterior has separate modes, which differ in {Coordinate(rival)}, and the draws cover only one",
            "identify the model, for instance with an ordered vector, or choose a mode with --init"
        );
    }

    /// <summary>The sampler mends a fit that has not converged, but nothing mends an improper posterior.</summary>
    public void OfOptimisation(Optimisation optimisation, bool isFinal)
    {
        string? drifting = optimisation.DriftingCoordinate is { } coordinate ? Coordinate(coordinate) : null;
        int iterations = optimisation.Iterations;
        BlamesFit |= optimisation.Ending is Ending.ReachedCap or Ending.Unstable;
        switch (optimisation.Ending)
        {
            case Ending.RanAway:
                Fault(
                    Grade.Poor,
                    $"The posterior looks improper: {drifting} grows without bound",
                    "give it a proper prior, or check that the data can identify it"
                );
                break;
            case Ending.Cancelled when isFinal:
                Fault(
                    Grade.Poor,
                    $"The fit was interrupted after {iterations} iterations, before it converged",
                    RunAgain
                );
                break;
            case Ending.Unstable when isFinal:
                Fault(Grade.Poor, "The fit did not converge, because even short steps made it worse", TrySampling);
                break;
            case Ending.ReachedCap when isFinal:
                string drift = drifting is null ? "" : $", with {drifting} still drifting";
                Fault(
                    Grade.Poor,
                    $"The fit had not converged at the cap of {iterations} iterations{drift}",
                    "raise --iterations and, if the drift goes on, look for an improper posterior"
                );
                break;
        }
    }

    public void OfDraws(DrawTable table)
    {
        if (table.FirstRejection is { } rejection)
            Note(
                $"In {table.Rejected} of {table.Count} draws a check failed, which leaves NaN in the outputs "
                    + $"from the first unfinished one on (first at {describe(rejection)})."
            );

        string names = string.Join(", ", table.ThinnedVariables.Select(variable => variable.Name));
        if (names.Length > 0)
            Note($"To save memory, the quantiles of {names} come from a subset of the draws.");
    }

    private static string Fixed(double value, int decimals) =>
        value.ToString($"F{decimals}", CultureInfo.InvariantCulture);

    private static string Percent(double share) =>
        share.ToString("P0", CultureInfo.InvariantCulture).Replace(" %", "%", StringComparison.Ordinal);

    private static Grade PoorIf(bool isPoor) => isPoor ? Grade.Poor : Grade.Approximate;

    private string Coordinate(int coordinate) => VariableLayout.ElementName(model.Parameters, coordinate);

    private string Output(int output) => VariableLayout.ElementName(model.Outputs, output);

    private void Fault(Grade grade, string finding, string advice)
    {
        int afterWorse = faults.FindLastIndex(fault => fault.Grade >= grade) + 1;
        faults.Insert(afterWorse, new(grade, $"{finding}; {advice}."));
    }

    private sealed record Flaw(Grade Grade, string Sentence);
}
