using Sdgm.Compiler.Text;
using Sdgm.Formats;
using Sdgm.Inference;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace SdgmLang;

/// <summary>A model with its data: a posterior, ready to be examined or fitted. Use it from one thread at a time.</summary>
public sealed class BoundModel
{
    private const int DefaultFitDraws = 1000,
        DefaultSampleDraws = 4000;

    private readonly SourceText source;
    private readonly Dictionary<string, string[]> labels;
    private readonly StageClock clock = new();
    private readonly Func<CompiledModel> bindAnother;

    internal BoundModel(Model model, ModelData data, long seed, Action<string> print)
    {
        (source, Compiled) = (model.Source, model.Image.CreateModel());
        Lock printing = new();
        Compiled.Printer = text =>
        {
            lock (printing)
                print(text);
        };
        DataSet values = clock.Time("data", () =>
        {
            DataSet read = DataBinder.Bind(data.Request, Compiled.DataDeclarations);
            Compiled.Bind(read, seed);
            return read;
        });
        (labels, Warnings) = (values.Labels, values.Notes);
        bindAnother = () =>
        {
            // It gets its printer last, so that transformed data prints only once.
            CompiledModel other = model.Image.CreateModel();
            other.Bind(values, seed);
            other.Printer = Compiled.Printer;
            return other;
        };
    }

    /// <summary>What reading the data had to report, such as rows that were dropped.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The number of unconstrained coordinates.</summary>
    public int Dimension => Compiled.Dimension;

    /// <summary>The posterior's conditional-independence structure, derived on first use.</summary>
    public ModelStructure Structure =>
        field ??= new(SdgmException.Translating(source, () => clock.Time("structure", FindStructure)), source);

    internal CompiledModel Compiled { get; }

    /// <summary>The log density, with its Jacobian and constants, and the gradient at an unconstrained point. A rejected point gives minus infinity and NaN.</summary>
    public (double LogDensity, double[] Gradient) Evaluate(IReadOnlyList<double> unconstrained)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(unconstrained.Count, Dimension);
        LaneArray point = new(Dimension),
            gradient = new(Dimension);
        for (int i = 0; i < Dimension; i++)
            point[i] = unconstrained[i];
        double value = SdgmException.Translating(source, () =>
            Compiled.Evaluate(point, gradient, Wanted.ValueAndGradient)
        )[0];
        return (
            value,
            [
                .. Enumerable
                    .Range(0, Dimension)
                    .Select(i => double.IsNegativeInfinity(value) ? double.NaN : gradient[i][0]),
            ]
        );
    }

    /// <summary>Fits the variational approximation. Cancelling returns what there is so far, marked as not converged.</summary>
    /// <exception cref="SdgmException">Inference could not proceed, or the model failed while it ran.</exception>
    public FitResult Fit(
        FitOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        Infer(
            engine => engine.Run(),
            Resolve(options ?? new(), Family.Default, DefaultFitDraws, progress, cancellation)
        );

    /// <summary>Fits, then draws from the exact posterior by MCMC. Cancelling returns what there is so far, marked as not converged.</summary>
    /// <exception cref="SdgmException">Inference could not proceed, or the model failed while it ran.</exception>
    public FitResult Sample(
        FitOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        Infer(
            engine => engine.Sample(),
            Resolve(options ?? new(), Family.ForSampling, DefaultSampleDraws, progress, cancellation)
        );

    private PosteriorStructure FindStructure()
    {
        Footprint.CheckSize(Compiled);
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
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Draws ?? usualDraws, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Iterations, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Threads, 1);
        Family family = options.Family is null
            ? usualFamily
            : Family.All.FirstOrDefault(known => known.Name == options.Family)
                ?? throw new ArgumentException(
                    $"There is no family '{options.Family}'. The families are {string.Join(", ", FitOptions.Families)}.",
                    nameof(options)
                );
        return new(family, options.Seed, options.Draws ?? usualDraws)
        {
            MostIterations = options.Iterations,
            FewestIterations = options.MinIterations,
            InitialPoint = options.Init is null
                ? null
                : SdgmException.Translating(source, () => InitialPoint(options.Init)),
            Threads = options.Threads,
            Progress = progress is null ? null : (stage, fraction) => progress.Report(new(stage, fraction)),
            Cancellation = cancellation,
        };
    }

    private double[] InitialPoint(ModelData init)
    {
        DataSet values = DataBinder.Bind(init.Request, Compiled.OutputDeclarations);
        string[] unset =
        [
            .. Compiled.Parameters.Select(parameter => parameter.Name).Where(name => !values.Contains(name)),
        ];
        if (
            values
                .UnusedNames.Select(name => (name, meant: Spelling.Nearest(name, unset)))
                .FirstOrDefault(slip => slip.meant is not null) is
            ({ } wrong, var meant)
        )
            throw new DataException(
                $"the initial values hold '{wrong}', which is not a parameter; did you mean '{meant}'?"
            );
        return unset.Length < Compiled.Parameters.Count
            ? Compiled.Unconstrain(values)
            : throw new DataException("the initial values hold no parameter of the model");
    }

    private FitResult Infer(Func<Engine, Posterior> method, InferenceOptions options)
    {
        var judgement = new Judgement(Compiled, rejection => $"{source.Place(rejection.Line)}: {rejection.Message}");
        foreach (string warning in Warnings.Concat(Structure.Warnings))
            judgement.Note(warning);
        var stages = new StageClock();
        foreach ((string stage, double seconds) in clock.Seconds)
            stages.Seconds[stage] = seconds;
        try
        {
            Posterior posterior = SdgmException.Translating(source, () =>
            {
                using var engine = new Engine(Compiled, bindAnother, Structure.Inner, options, judgement, stages);
                return method(engine);
            });
            return new(
                new(
                    Path.GetFileNameWithoutExtension(source.Path),
                    source.Text,
                    posterior,
                    new(Compiled, Structure.Inner, labels)
                ),
                options.Cancellation.IsCancellationRequested
            );
        }
        catch (NoStartException failure)
        {
            string opening = options.InitialPoint is null
                ? "found no starting point with a finite density and gradient; at one that was tried,"
                : "at the initial values,";
            Rejection? cause = SdgmException.Translating(source, () => Compiled.Explain(failure.Point));
            throw new SdgmException(
                FailureKind.Inference,
                cause is not null
                    ? source.Render(cause.Line, $"{opening} {cause.Message}")
                    : source.Render(
                        0,
                        $"{opening} the gradient in {Structure.Inner.NameOf(failure.InfiniteGradientAt ?? 0)} is not finite"
                    )
            );
        }
    }
}
