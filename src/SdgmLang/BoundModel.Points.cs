using Sdgm.Inference.Plan;
using Sdgm.Inference.Starts;
using Sdgm.Inference.Transports;
using Sdgm.Output;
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

    /// <summary>A point where the density has a maximum. Only the options' start, seed and iterations count.</summary>
    /// <exception cref="SdgmException">None was found.</exception>
    public double[] FindMode(FitOptions? options = null, CancellationToken cancellation = default)
    {
        InferenceOptions settings = Resolve(options ?? new(), Family.Default, DefaultFitDraws, null, cancellation);
        return Dimension == 0
            ? []
            : InStansOrder(
                FromStart(settings, () =>
                    ModeSearch.Find(Compiled, settings.InitialPoint, settings.MaxIterations, settings.Context)
                )
            );
    }

    /// <summary>Runs every output at one point, so many times.</summary>
    public SavedFit Generate(IReadOnlyList<double> unconstrained, int draws = 1, long seed = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(unconstrained.Count, Dimension);
        ArgumentOutOfRangeException.ThrowIfNegative(draws);
        double[] point = new double[Dimension];
        for (int i = 0; i < Dimension; i++)
            point[StansOrder[i]] = unconstrained[i];
        var prediction = new Prediction(Compiled, seed);
        return new(Translating(() => prediction.Generate(draws, _ => point, _ => true)), prediction.Notes);
    }

    /// <summary>Runs the generated quantities at each stored draw, on this data as it was bound.</summary>
    /// <exception cref="SdgmException">The draws do not match the parameters.</exception>
    public SavedFit Generate(SavedFit fit, long seed = 1)
    {
        var prediction = new Prediction(Compiled, seed);
        StoredDraws draws = Translating(() =>
            prediction.FromDraws(fit.Stored, each => each.Kind >= VariableKind.GeneratedQuantity)
        );
        return new(draws, prediction.Notes);
    }

    private double[] InStansOrder(double[] point) => Loops.Numbers(Dimension, i => point[StansOrder[i]]);
}
