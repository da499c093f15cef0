using Sdgm.Data.Binding;
using Sdgm.Data.Values;
using Sdgm.Inference.Plan;
using Sdgm.Inference.Starts;
using Sdgm.Inference.Transports;
using Sdgm.Output.Documents;
using Sdgm.Runtime;

namespace SdgmLang;

// Work at given points, with no fit. Points are unconstrained, and in Stan's order.
public sealed partial class BoundModel
{
    /// <summary>The name of each unconstrained coordinate, as a Stan CSV file would spell it.</summary>
    public IReadOnlyList<string> CoordinateNames =>
        [
            .. TupleNames
                .InStansOrder(Compiled.Parameters)
                .SelectMany(range =>
                    Loops.Items(range.Count, i =>
                        TupleNames.InCsv(range.Variable.Name, range.Variable.IndexTexts(range.First + i))
                    )
                ),
        ];

    /// <summary>The point of some or all parameters' values, with zero for the rest.</summary>
    /// <exception cref="SdgmException">A value breaks its declaration.</exception>
    public double[] Unconstrain(ModelData parameters) => InStansOrder(Translating(() => InitialPoint(parameters)));

    /// <summary>The point of all the parameters' values. Other values are ignored.</summary>
    /// <exception cref="SdgmException">A parameter has no value, or a value breaks its declaration.</exception>
    public double[] UnconstrainAll(ModelData parameters) =>
        Translating(() =>
        {
            DataSet given = DataBinder.Bind(parameters.Request, Compiled.OutputDeclarations);
            if (Compiled.Parameters.Find(each => each.Length > 0 && !given.Contains(each.Name)) is { } missing)
                throw new DataException($"the parameter '{TupleNames.Whole(missing.Name)}' has no value");
            return InStansOrder(Compiled.Unconstrain(given));
        });

    /// <summary>The point of each stored draw.</summary>
    /// <exception cref="SdgmException">The draws do not match the parameters.</exception>
    public IReadOnlyList<double[]> Unconstrain(PosteriorDraws fit) =>
        Translating(() =>
        {
            Func<int, double[]> pointOf = new Prediction(Compiled, seed: 1).PointsOf(fit.Stored);
            return Loops.Items(fit.DrawCount, draw => InStansOrder(pointOf(draw)));
        });

    /// <summary>The place and the cause of a point's having no finite log density. Null if it has one.</summary>
    public string? Explain(IReadOnlyList<double> unconstrained)
    {
        double[] point = InModelsOrder(unconstrained);
        return Translating(() => Compiled.Explain(point)) is { } cause
            ? $"{Source.Place(cause.Line)}: {cause.Message}"
            : null;
    }

    /// <summary>A point where the density has a maximum. Only the options' start, seed and iterations count.</summary>
    /// <exception cref="SdgmException">None was found.</exception>
    public double[] FindMode(FitOptions? options = null, CancellationToken cancellation = default) =>
        ClimbToMode(start: null, visit: _ => { }, options, cancellation);

    /// <summary>The same as <see cref="FindMode"/>, showing each point on the way.</summary>
    /// <param name="start">A point to start from, in place of the options' values.</param>
    /// <param name="visit">Takes the first point and that of each iteration, even if no maximum is found.</param>
    /// <param name="options">Only the start, seed and iterations count.</param>
    /// <param name="cancellation">Ends the search with an exception.</param>
    /// <exception cref="SdgmException">No maximum was found.</exception>
    public double[] ClimbToMode(
        IReadOnlyList<double>? start,
        Action<double[]> visit,
        FitOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        InferenceOptions settings = Resolve(options ?? new(), Family.Default, DefaultFitDraws, null, cancellation);
        if (start is not null)
            settings = settings with { InitialPoint = InModelsOrder(start) };
        if (Dimension == 0)
        {
            visit([]);
            return [];
        }

        void Visit(double[] point) => visit(InStansOrder(point));
        double[] mode = FromStart(settings, () =>
            MaximumSearch.Find(Compiled, settings.InitialPoint, settings.MaxIterations, Visit, settings.Context)
        );
        return InStansOrder(mode);
    }

    /// <summary>Runs every output at one point, so many times.</summary>
    public SavedFit Generate(IReadOnlyList<double> unconstrained, int draws = 1, long seed = 1)
    {
        double[] point = InModelsOrder(unconstrained);
        ArgumentOutOfRangeException.ThrowIfNegative(draws);
        var prediction = new Prediction(Compiled, seed);
        return new(Translating(() => prediction.Generate(draws, _ => point, _ => true)), prediction.Notes);
    }

    /// <summary>Runs the generated quantities at each stored draw, on this data as it was bound.</summary>
    /// <exception cref="SdgmException">The draws do not match the parameters.</exception>
    public SavedFit Generate(SavedFit fit, long seed = 1) => GenerateAt(fit, seed);

    /// <inheritdoc cref="Generate(SavedFit, long)"/>
    public SavedFit Generate(FitResult fit, long seed = 1) => GenerateAt(fit, seed);

    private SavedFit GenerateAt(PosteriorDraws fit, long seed)
    {
        var prediction = new Prediction(Compiled, seed);
        StoredDraws draws = Translating(() =>
            prediction.FromDraws(fit.Stored, each => each.Kind >= VariableKind.GeneratedQuantity)
        );
        return new(draws, prediction.Notes);
    }

    /// <summary>The outputs at a point that is no draw. If the program fails there, the rest are NaN.</summary>
    private double[] OutputsAt(double[] point, long seed)
    {
        double[] outputs = new double[Compiled.OutputCount];
        Array.Fill(outputs, double.NaN);
        try
        {
            Compiled.WriteOutputs(point, outputs, new(seed, RandomPurpose.QuantitiesAtMean));
        }
        catch (ModelException)
        {
            // The draws are sound, and must not be lost for it.
        }

        return outputs;
    }

    private double[] InStansOrder(double[] point) => Loops.Numbers(Dimension, i => point[StansOrder[i]]);

    private double[] InModelsOrder(IReadOnlyList<double> unconstrained)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(unconstrained.Count, Dimension);
        double[] point = new double[Dimension];
        for (int i = 0; i < Dimension; i++)
            point[StansOrder[i]] = unconstrained[i];
        return point;
    }
}
