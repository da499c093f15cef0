using Sdgm.Data.Values;
using Sdgm.Output.Documents;
using Sdgm.Output.Folders;
using Sdgm.Output.Formats;
using Sdgm.Output.Tables;

namespace SdgmLang;

/// <summary>Draws apart from the fit that made them: an output folder, Stan CSV files, or predictions.</summary>
public sealed class SavedFit
{
    private readonly StoredFit? folder;
    private readonly Lazy<StoredDraws> draws;
    private readonly Lazy<List<StoredSummary>> summaries;

    internal SavedFit(StoredDraws stored, IReadOnlyList<string> warnings, Func<int, string>? labelOf = null)
    {
        draws = new(stored);
        summaries = new(() => stored.Summarise(labelOf ?? (_ => "")));
        Warnings = warnings;
    }

    private SavedFit(StoredFit opened)
    {
        folder = opened;
        draws = new(() => Translating(() => opened.Draws));
        summaries = new(opened.Summaries);
        Warnings = opened.Warnings;
        Verdict = Enum.TryParse(opened.Verdict, ignoreCase: true, out Verdict verdict) ? verdict : null;
        VerdictText = opened.VerdictText;
        IsExact = opened.IsExact;
    }

    /// <summary>That of the fit, or null for bare draws.</summary>
    public Verdict? Verdict { get; internal init; }

    /// <summary>The reason for the verdict, or empty.</summary>
    public string VerdictText { get; internal init; } = "";

    /// <summary>Everything that was found amiss.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Whether the draws are known to come from MCMC, and not from an approximation.</summary>
    public bool IsExact { get; internal init; }

    /// <summary>The columns of the draws, as a Stan CSV file spells them.</summary>
    public IReadOnlyList<string> Columns => Stored.Columns;

    /// <summary>The number of draws in all.</summary>
    public int DrawCount => Stored.Count;

    /// <summary>Each element's summary.</summary>
    public IReadOnlyList<VariableSummary> Summaries =>
        field ??= summaries.Value.ConvertAll(row => new VariableSummary(row));

    internal StoredDraws Stored => draws.Value;

    private Dictionary<string, VariableSummary> ByName =>
        field ??= Summaries.DistinctBy(row => row.Name).ToDictionary(row => row.Name);

    /// <summary>The summary of one element, named as in <c>b[3,2]</c>.</summary>
    public VariableSummary this[string name] => ByName[name];

    /// <summary>Opens the output folder of a run or a sample, from this release or any before.</summary>
    /// <exception cref="SdgmException">It is not one, or is damaged.</exception>
    public static SavedFit Open(string folder) => Translating(() => new SavedFit(new StoredFit(folder)));

    /// <summary>Opens Stan CSV files, one for each chain.</summary>
    /// <exception cref="SdgmException">They are not of that form, or do not agree.</exception>
    public static SavedFit OpenCsv(IReadOnlyList<string> files)
    {
        ArgumentOutOfRangeException.ThrowIfZero(files.Count);
        StoredDraws read = Translating(() => DrawsCsv.Read(files));
        return new(read, warnings: []) { IsExact = read.Chains > 0 };
    }

    /// <summary>The draws of one element or column. Of c chains, draw i is from chain i mod c.</summary>
    public double[] Draws(string name) =>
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
    public SavedFit Predict(ModelData data, Model? model = null, long seed = 1)
    {
        StoredFit fit = folder
            ?? throw new InvalidOperationException("Only an output folder has the codes of its data.");
        model ??= Model.Compile(
            Translating(() =>
                fit.Program ?? throw new DataException($"{fit.Folder} does not hold its program; name the model")
            ),
            $"{fit.ModelName}.sdgm"
        );
        return SdgmException.Translating(model.Source, () =>
            new Predictor(this, fit, model).Predict(data.Request, seed)
        );
    }

    /// <summary>Leave-one-out cross-validation, from the generated quantity <c>log_lik</c>.</summary>
    /// <exception cref="SdgmException">There is no such quantity, or it is not finite.</exception>
    public LooResult Loo() => Translating(() => new LooResult(Stored, folder));

    /// <summary>Writes summary.csv and draws.csv. A folder that holds a fit is refused.</summary>
    public void Save(string destination) =>
        Translating(() =>
        {
            new OutputFolder(destination).Save(summaries.Value, Stored);
            return destination;
        });

    /// <summary>The summaries as a table, abridged.</summary>
    public override string ToString() => new SummaryTable(summaries.Value).ToText();

    private static T Translating<T>(Func<T> work) => SdgmException.Translating(null, work);
}
