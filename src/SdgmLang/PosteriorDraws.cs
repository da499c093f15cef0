using Sdgm.Data.Values;
using Sdgm.Output.Documents;
using Sdgm.Results.Verdicts;

namespace SdgmLang;

/// <summary>One thing that a verdict rests on.</summary>
/// <param name="Kind">As in fit.json.</param>
/// <param name="Grade">The best verdict that it allows.</param>
/// <param name="Variable">The element that it concerns, if there is one.</param>
/// <param name="Text">What was found, and what to do.</param>
public sealed record FitFinding(string Kind, Verdict Grade, string? Variable, string Text);

/// <summary>One thing that was done on the way to a result.</summary>
/// <param name="Name">As in fit.json.</param>
/// <param name="Seconds">On the clock.</param>
/// <param name="Work">The operations of the model's evaluations.</param>
public sealed record FitStep(string Name, double Seconds, double Work);

/// <summary>
/// Draws, with all that is known of the fit that made them. It is plain data, which nothing changes, and it is the same
/// whether it is a new <see cref="FitResult"/> or a <see cref="SavedFit"/> from that result's folder.
/// </summary>
public abstract class PosteriorDraws
{
    private protected PosteriorDraws(FitContents contents) => Contents = contents;

    /// <summary>The reason for the verdict, and what to do next, in one sentence. Empty for bare draws.</summary>
    public string VerdictText => Outcome.VerdictText;

    /// <summary>Everything that was found amiss.</summary>
    public IReadOnlyList<string> Warnings => Outcome.Warnings;

    /// <summary>What the verdict rests on, with the worst first.</summary>
    public IReadOnlyList<FitFinding> Findings =>
        [
            .. Outcome.Findings.Select(each => new FitFinding(
                each.Kind,
                VerdictOf(each.Grade),
                each.Variable,
                each.Text
            )),
        ];

    /// <summary>What was done, in order.</summary>
    public IReadOnlyList<FitStep> Steps =>
        [.. Outcome.Steps.Select(step => new FitStep(step.Name, step.Seconds, step.Work))];

    /// <summary>Whether the optimiser stopped by itself or, for a sample, whether the chains can be used.</summary>
    public bool Converged => Outcome.Converged;

    /// <summary>Whether the draws are known to come from MCMC, and not from an approximation.</summary>
    public bool IsExact => Outcome.IsExact;

    /// <summary>The evidence lower bound of the fit. NaN for bare draws.</summary>
    public double Elbo => Outcome.Elbo;

    /// <summary>The log evidence by importance sampling. It is rough if <see cref="Khat"/> is above 0.7.</summary>
    public double LogEvidence => Outcome.LogEvidence;

    /// <summary>The Pareto shape of the fit's importance weights.</summary>
    public double Khat => Outcome.Khat;

    /// <summary>The columns that have every draw, as a Stan CSV file spells them.</summary>
    public IReadOnlyList<string> Columns => Stored.Columns;

    /// <summary>The number of draws in all.</summary>
    public int DrawCount => Stored.Count;

    /// <summary>Each element of the parameters, transformed parameters and generated quantities.</summary>
    public IReadOnlyList<VariableSummary> Summaries =>
        field ??= Contents.Summaries.Value.ConvertAll(row => new VariableSummary(row));

    internal FitContents Contents { get; }

    internal StoredDraws Stored => Translating(() => Contents.Draws.Value);

    /// <summary>The place of each name among the summaries.</summary>
    private protected Dictionary<string, int> Positions =>
        field ??= Summaries
            .Index()
            .DistinctBy(row => row.Item.Name)
            .ToDictionary(row => row.Item.Name, row => row.Index);

    private FitOutcome Outcome => Contents.Outcome;

    /// <summary>The summary of one element, named as in <c>b[3,2]</c>.</summary>
    public VariableSummary this[string name] => Summaries[Positions[name]];

    /// <summary>The draws of one element or column. Of c chains, draw i is from chain i mod c.</summary>
    public virtual double[] Draws(string name) =>
        [
            .. Stored.Find(name)
                ?? throw new KeyNotFoundException(
                    $"The draws have no {name}. A very large fit keeps all only with AllDraws."
                ),
        ];

    /// <summary>
    /// Runs the generated quantities at each draw. Labels and design matrices are coded as they were in the fit.
    /// </summary>
    /// <param name="data">The same data, or new.</param>
    /// <param name="model">A program with the same parameters, or null for the fit's own.</param>
    /// <param name="seed">For the random numbers of the generated quantities.</param>
    /// <exception cref="SdgmException">The program or the data does not match the fit.</exception>
    public SavedFit Predict(ModelData data, Model? model = null, long seed = 1) =>
        Predict(data, model, seed, print: _ => { });

    /// <summary>Predicts, and hands on each line that the program prints.</summary>
    /// <exception cref="SdgmException">The program or the data does not match the fit.</exception>
    public SavedFit Predict(ModelData data, Model? model, long seed, Action<string> print)
    {
        FitInputs inputs = Contents.Inputs
            ?? throw new InvalidOperationException("Only a fit or its output folder has the codes of its data.");
        model ??= Model.Compile(
            Translating(() =>
                inputs.Program ?? throw new DataException($"{Contents.Name} does not hold its program; name the model")
            ),
            $"{inputs.ModelName}.sdgm"
        );
        return new(
            SdgmException.Translating(model.Source, () =>
                new Predictor(Contents, inputs, model).Predict(data.Request, seed, print)
            )
        );
    }

    /// <summary>Leave-one-out cross-validation, from the generated quantity <c>log_lik</c>.</summary>
    /// <exception cref="SdgmException">There is no such quantity, or it is not finite.</exception>
    public LooResult Loo() => Translating(() => new LooResult(Contents));

    private protected static Verdict VerdictOf(Grade grade) =>
        grade switch
        {
            Grade.Good => Verdict.Good,
            Grade.Approximate => Verdict.Approximate,
            _ => Verdict.Poor,
        };

    private protected static T Translating<T>(Func<T> work) => SdgmException.Translating(null, work);
}
