using Sdgm.Compiler.Text;
using Sdgm.Data.Binding;
using Sdgm.Data.Readers;
using Sdgm.Data.Values;
using Sdgm.Formulas.Programs;
using Sdgm.Inference;
using Sdgm.Inference.Plan;
using Sdgm.Inference.Starts;
using Sdgm.Inference.Transports;
using Sdgm.Output.Documents;
using Sdgm.Output.Wording;
using Sdgm.Results;
using Sdgm.Results.Fits;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace SdgmLang;

/// <summary>A model with its data: a posterior, ready to examine or fit. Use it from one thread at a time.</summary>
public sealed partial class BoundModel
{
    private const int DefaultFitDraws = 1000;
    private const int DefaultSampleDraws = 4000;

    private readonly Model model;

    private readonly DataSet values;
    private readonly Recipe[] matrices;
    private readonly long dataSeed;
    private readonly StepLog log = new([]);

    internal BoundModel(Model model, ModelData data, long seed, Action<string> print)
    {
        this.model = model;
        dataSeed = seed;
        matrices = [.. data.Request.Recipes];
        Compiled = model.Image.CreateModel();
        Lock printing = new();
        Compiled.Printer = text =>
        {
            lock (printing)
                print(text);
        };
        values = log.Record(StepKind.ReadData, () =>
        {
            DataSet read = DataBinder.Bind(Directives.Apply(Source.Text, data.Request), Compiled.DataDeclarations);
            Compiled.Bind(read, seed);
            return read;
        });
    }

    /// <summary>What reading the data had to report, such as rows that were dropped.</summary>
    public IReadOnlyList<string> Warnings => values.Notes;

    /// <summary>The number of unconstrained coordinates.</summary>
    public int Dimension => Compiled.Dimension;

    /// <summary>The posterior's conditional-independence structure, derived on first use.</summary>
    public ModelStructure Structure =>
        field ??= new(Translating(() => log.Record(StepKind.FindStructure, FindStructure)), Source);

    internal CompiledModel Compiled { get; }

    private SourceText Source => model.Source;

    /// <summary>For each of Stan's coordinates, the model's. They differ only in arrays of tuples.</summary>
    private int[] StansOrder =>
        field ??= [
            .. TupleNames
                .InStansOrder(Compiled.Parameters)
                .SelectMany(range => Enumerable.Range(range.Variable.Offset + range.First, range.Count)),
        ];

    /// <summary>
    /// The log density, with its Jacobian and constants, and the gradient at an unconstrained point. A rejected point
    /// gives minus infinity and NaN.
    /// </summary>
    public (double LogDensity, double[] Gradient) Evaluate(IReadOnlyList<double> unconstrained)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(unconstrained.Count, Dimension);
        var point = new LaneArray(Dimension);
        var gradient = new LaneArray(Dimension);
        for (int i = 0; i < Dimension; i++)
            point[StansOrder[i]] = unconstrained[i];
        double value = Translating(() => Compiled.Evaluate(point, gradient, Wanted.ValueAndGradient)[0]);
        bool isRejected = double.IsNegativeInfinity(value);
        return (value, Loops.Numbers(Dimension, i => isRejected ? double.NaN : gradient[StansOrder[i]][0]));
    }

    /// <summary>Reads points for <see cref="Evaluate"/> from JSON: <c>[{"unconstrained": [...]}, ...]</c>.</summary>
    /// <exception cref="SdgmException">The file is not of that form, or a point has the wrong length.</exception>
    public IReadOnlyList<double[]> ReadPoints(string path) => Translating(() => PointsFile.Read(path, Dimension));

    /// <summary>
    /// Fits the variational approximation and, if that is not good, goes on to exact draws. Cancelling returns what
    /// there is so far, with a verdict that says so.
    /// </summary>
    /// <exception cref="SdgmException">Inference could not proceed, or the model failed while it ran.</exception>
    public FitResult Fit(
        FitOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        InferenceOptions settings = Resolve(options ?? new(), Family.Default, DefaultFitDraws, progress, cancellation);
        return Infer(engine => engine.Run(), settings, AdviceFor(options));
    }

    /// <summary>
    /// Fits, then draws from the exact posterior by MCMC. Cancelling returns what there is so far, marked as not
    /// converged.
    /// </summary>
    /// <exception cref="SdgmException">Inference could not proceed, or the model failed while it ran.</exception>
    public FitResult Sample(
        FitOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        InferenceOptions settings = Resolve(
            options ?? new(),
            Family.ForSampling,
            DefaultSampleDraws,
            progress,
            cancellation
        );
        return Infer(engine => engine.Sample(), settings, AdviceFor(options));
    }

    private static Advice AdviceFor(FitOptions? options) => Messages.AdviceFor(options?.Audience ?? Messages.Audience);

    private T Translating<T>(Func<T> work) => SdgmException.Translating(Source, work);

    private PosteriorStructure FindStructure()
    {
        MemoryCheck.BeforeTracing(Compiled);
        return new(Compiled);
    }

    private InferenceOptions Resolve(
        FitOptions options,
        Family usualFamily,
        int usualDraws,
        IProgress<FitProgress>? progress,
        CancellationToken cancellation
    )
    {
        int draws = options.Draws ?? usualDraws;
        ArgumentOutOfRangeException.ThrowIfLessThan(draws, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Iterations, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Threads, 1);
        Family? family = options.Family is null
            ? usualFamily
            : Family.All.FirstOrDefault(each => each.Name == options.Family);
        if (family is null)
        {
            string known = string.Join(", ", FitOptions.Families);
            throw new ArgumentException(
                $"There is no family '{options.Family}'. The families are {known}.",
                nameof(options)
            );
        }

        var context = new RunContext(options.Seed)
        {
            Progress = progress is null ? null : (stage, fraction) => progress.Report(new(stage, fraction)),
            Cancellation = cancellation,
        };
        return new(family, context, draws)
        {
            MaxIterations = options.Iterations,
            MinIterations = options.MinIterations,
            Refines = options.Refine && options.Family is null,
            HasFixedDraws = options.Draws is not null,
            KeepsAllDraws = options.AllDraws,
            InitialPoint = options.Init is null ? null : Translating(() => InitialPoint(options.Init)),
            Threads = options.Threads,
            Tuning = options.Tuning,
        };
    }

    private double[] InitialPoint(ModelData init)
    {
        DataSet given = DataBinder.Bind(init.Request, Compiled.OutputDeclarations);
        IEnumerable<string> parameters = Compiled.Parameters.Select(parameter => parameter.Name);
        string[] unset = [.. parameters.Where(name => !given.Contains(name))];
        foreach (string name in given.UnusedNames.Except(parameters.Select(TupleNames.Whole)))
        {
            if (Spelling.Hint(name, unset) is { Length: > 0 } hint)
                throw new DataException($"the initial values hold '{name}', which is not a parameter{hint}");
        }

        if (unset.Length == Compiled.Parameters.Count)
            throw new DataException("the initial values hold no parameter of the model");
        return Compiled.Unconstrain(given);
    }

    private FitResult Infer(Func<Engine, Posterior> method, InferenceOptions options, Advice advice)
    {
        if (!model.HasJacobian)
            throw new InvalidOperationException("A model that was compiled without its Jacobian cannot be fitted.");

        PosteriorStructure structure = Structure.Inner;
        Posterior posterior = FromStart(options, () =>
        {
            using var job = new Job(Compiled, structure, options, log.Steps);
            try
            {
                return method(new(job));
            }
            catch (InferenceException failure)
            {
                throw new InferenceException(advice.MessageOf(failure));
            }
        });

        var labels = new OutputLabels(Compiled.OutputDeclarations, values.Labels);
        var catalogue = new OutputCatalogue(Compiled.Outputs, Compiled.Parameters, structure, labels);
        var document = new FitDocument(Inputs(), posterior, catalogue)
        {
            Worded = WordedVerdict.Of(
                posterior.Findings,
                new(advice, Source.Place),
                Warnings.Concat(Structure.Warnings).Concat(MistakeNotes())
            ),
            Advice = advice,
            OutputsAtMean = posterior.Sampling is null
                ? OutputsAt(posterior.Draws.MeanPoint, options.Context.Seed)
                : [],
            Observed = Replicated(),
            Formula = Directives.FormulaOf(Source.Text),
            NeedsModelFile = model.IsFromFormula,
        };
        return new(document, wasInterrupted: options.Context.IsCancelled);
    }

    private FitInputs Inputs()
    {
        OrderedDictionary<string, string> formulas = [];
        foreach (Recipe matrix in matrices)
            formulas[matrix.Name] = matrix.Text;
        return new(Path.GetFileNameWithoutExtension(Source.Path), Source.Text, dataSeed)
        {
            Matrices = formulas,
            Levels = values.Codebook.AllLists,
            Scalings = values.Codebook.AllScalings,
        };
    }

    /// <summary>A result keeps no more of the data than its report shows.</summary>
    private List<ObservedData> Replicated()
    {
        List<ObservedData> replicated = [];
        foreach ((string name, DataValue value) in values.Values)
            replicated.Add(new(name, value.Shape, value.Numbers));
        return replicated.FindAll(data => Compiled.Outputs.Exists(data.IsReplicatedBy));
    }

    /// <summary>Runs work that needs a starting point, and explains a failure to find one.</summary>
    private T FromStart<T>(InferenceOptions options, Func<T> work)
    {
        try
        {
            return Translating(work);
        }
        catch (NoStartException failure)
        {
            throw new SdgmException(
                FailureKind.Inference,
                Explain(failure, wasGiven: options.InitialPoint is not null)
            );
        }
    }

    private string Explain(NoStartException failure, bool wasGiven)
    {
        string opening = wasGiven
            ? "at the initial values,"
            : "found no starting point with a finite density and gradient; at one that was tried,";
        if (Translating(() => Compiled.Explain(failure.Point)) is { } cause)
            return Source.Render(cause.Line, $"{opening} {cause.Message}");
        string coordinate = Structure.Inner.NameOf(failure.InfiniteGradientAt ?? 0);
        return Source.Render(0, $"{opening} the gradient in {coordinate} is not finite");
    }
}
