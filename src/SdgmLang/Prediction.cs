using Sdgm.Data.Binding;
using Sdgm.Data.Values;
using Sdgm.Output.Documents;
using Sdgm.Results;
using Sdgm.Runtime;

namespace SdgmLang;

/// <summary>Runs a model's outputs at stored draws of its parameters.</summary>
/// <param name="model">Bound to the data, old or new.</param>
/// <param name="seed">For its random numbers.</param>
internal sealed class Prediction(CompiledModel model, long seed)
{
    private readonly RandomSource random = new(seed, RandomPurpose.GeneratedQuantities);

    /// <summary>For each count of levels that new data has added to, what it was in the fit.</summary>
    public Dictionary<string, int> CountsInFit { get; init; } = [];

    public List<string> Notes { get; } = [];

    /// <summary>The variable and the position of each column that was last made.</summary>
    public List<ElementRange> Elements { get; private set; } = [];

    public StoredDraws FromDraws(StoredDraws stored, Func<VariableLayout, bool> isWanted) =>
        Generate(stored.Count, PointsOf(stored), isWanted) with
        {
            Chains = stored.Chains,
        };

    /// <summary>Gives the unconstrained point of each draw.</summary>
    public Func<int, double[]> PointsOf(StoredDraws stored)
    {
        List<VariableLayout> parameters = model.Outputs.FindAll(variable =>
            variable.Kind <= VariableKind.ConstrainedParameter
        );
        double[]?[][] columns = [.. parameters.Select(parameter => ColumnsOf(parameter, stored))];
        int[] newCoordinates =
        [
            .. model.Parameters.SelectMany(each =>
                Loops.Where(each.Length, i => IsNew(each, i)).Select(i => each.Offset + i)
            ),
        ];

        double[] PointOf(int draw)
        {
            var values = new DataSet();
            foreach ((VariableLayout parameter, double[]?[] own) in parameters.Zip(columns))
                values.Add(
                    parameter.Name,
                    new(Array.ConvertAll(own, column => column?[draw] ?? 0), parameter.Sizes, "the draws")
                );
            double[] point = Unconstrained(values, draw);

            // The coordinates of a new group's effects are standard normal under its prior.
            foreach (int coordinate in newCoordinates)
                point[coordinate] = random.NextNormal();
            return point;
        }

        return PointOf;
    }

    public StoredDraws Generate(int count, Func<int, double[]> pointOf, Func<VariableLayout, bool> isWanted)
    {
        Elements =
        [
            .. TupleNames
                .InStansOrder(model.Outputs.Where(isWanted))
                .SelectMany(range =>
                    Loops.Items(range.Count, i => new ElementRange(range.Variable, range.First + i, 1))
                ),
        ];
        MemoryLimit.RequireForDraws(Elements.Count, count);
        double[][] values = Loops.Items(Elements.Count, _ => new double[count]);
        double[] outputs = new double[model.OutputCount];
        for (int draw = 0; draw < count; draw++)
        {
            if (model.WriteOutputs(pointOf(draw), outputs, random) is { } rejection && Notes is [])
                Notes.Add(
                    "In some draws a check failed, which leaves NaN in later outputs (first on line "
                        + $"{rejection.Line}: {rejection.Message})."
                );
            for (int column = 0; column < values.Length; column++)
                values[column][draw] = outputs[Elements[column].Variable.Offset + Elements[column].First];
        }

        string[] names =
        [
            .. Elements.Select(each => TupleNames.InCsv(each.Variable.Name, each.Variable.IndexTexts(each.First))),
        ];
        return new(names, column => values[column], count);
    }

    private double[] Unconstrained(DataSet values, int draw)
    {
        try
        {
            return model.Unconstrain(values);
        }
        catch (ModelException failure)
        {
            throw new ModelException(
                failure.Line,
                $"draw {draw + 1} of the fit does not match the program: {failure.Message}"
            );
        }
    }

    private bool IsNew(VariableLayout parameter, int position)
    {
        if (CountsInFit.Count == 0)
            return false;
        string?[] sizes = Array
            .Find(model.OutputDeclarations, declaration => declaration.Name == parameter.Name)!
            .Sizes;
        return parameter
            .Indexes(position)
            .Zip(sizes)
            .Any(axis => axis.First > CountsInFit.GetValueOrDefault(axis.Second ?? "", int.MaxValue));
    }

    /// <summary>Row by row, with null for an element of a new group.</summary>
    private double[]?[] ColumnsOf(VariableLayout parameter, StoredDraws stored)
    {
        const string Mismatch = "the program's parameters do not match the fit's draws";
        VariableLayout rowMajor = parameter with { ColumnMajorAxes = 0 };
        double[]? ColumnAt(int position)
        {
            string name = rowMajor.ElementName(position);
            if (IsNew(rowMajor, position))
                return null;
            if (stored.Find(name) is { } column)
                return column;

            string advice = stored.Of(TupleNames.Whole(name)) is []
                ? $"if the fit left it out to save space, fit again with {Messages.Advice.AllDraws}"
                : "its size must be the same as in the fit";
            throw new DataException($"{Mismatch}, which have no {name}; {advice}");
        }

        double[]?[] columns = [.. Enumerable.Range(0, parameter.Length).Select(ColumnAt)];
        int inFit = stored.Of(parameter.Name).Length;
        if (inFit > columns.Count(column => column is not null))
            throw new DataException(
                $"{Mismatch}: {parameter.Name} has {parameter.Length} elements here, and {inFit} there"
            );
        return columns;
    }
}
