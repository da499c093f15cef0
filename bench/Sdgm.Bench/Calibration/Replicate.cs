using Sdgm.Bench.Fits;
using Sdgm.Bench.Known.Truths;
using SdgmLang;

namespace Sdgm.Bench.Calibration;

/// <summary>Parameters from the prior, and data from them. A right posterior ranks them uniformly.</summary>
internal sealed class Replicate
{
    /// <summary>A rank is from 0 to this.</summary>
    public const int RankedDraws = Chains * DrawsOfChain;

    private const int Chains = 8;

    // So few, spread along a chain, are as good as independent.
    private const int DrawsOfChain = 12;

    private readonly Generative model;
    private readonly Parameters truth;
    private readonly double[] y;

    public Replicate(Generative model, int seed)
    {
        var dice = new Dice(seed);
        this.model = model;
        truth = model.DrawFromPrior(dice);
        y = [.. model.Observations(truth).Select(observation => observation.Draw(dice))];
    }

    public ModelData Data => FitDriver.DataOf(new(model.Design) { ["y"] = y });

    /// <summary>For each quantity, how many draws fall below its true value.</summary>
    public IEnumerable<(string Name, int Rank)> Ranks(FitResult fit)
    {
        Dictionary<string, double[][]> columns = model
            .Globals.Concat(model.Locals)
            .ToDictionary(variable => variable.Name, variable => variable.Elements.Select(fit.Draws).ToArray());
        int spacing = columns.Values.First()[0].Length / RankedDraws;
        Parameters DrawAt(int place)
        {
            int draw = place / Chains * spacing * Chains + place % Chains;
            Parameters values = [];
            foreach ((string name, double[][] elements) in columns)
                values[name] = Array.ConvertAll(elements, element => element[draw]);
            return values;
        }

        Parameters[] draws = [.. Enumerable.Range(0, RankedDraws).Select(DrawAt)];
        foreach ((string name, Func<Parameters, double> valueAt) in Quantities())
        {
            double trueValue = valueAt(truth);
            yield return (name, draws.Count(draw => valueAt(draw) < trueValue));
        }
    }

    private IEnumerable<(string Name, Func<Parameters, double> ValueAt)> Quantities()
    {
        foreach (Variable global in model.Globals)
        {
            foreach ((int index, string element) in global.Elements.Index())
                yield return (element, values => values[global.Name][index]);
        }

        foreach (Variable local in model.Locals)
        {
            yield return (local.Elements.First(), values => values[local.Name][0]);
            yield return ($"sum({local.Name})", values => values[local.Name].Sum());
        }

        // The prior itself ranks every parameter uniformly, but not this.
        yield return ("log likelihood", values =>
            model.Observations(values).Zip(y, (each, seen) => each.LogDensity(seen)).Sum()
        );
    }
}
