using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Known.Linear;

/// <summary>A linear Gaussian model in other coordinates. Its parameter <c>u</c> becomes <c>u_warped</c>.</summary>
internal abstract class WarpedPosterior : KnownPosterior
{
    protected const string Suffix = "_warped";

    protected WarpedPosterior(LinearModel model)
    {
        Model = model;
        Data = model.AllData();
        Variables = [.. model.Variables.Select(variable => variable with { Name = variable.Name + Suffix })];
    }

    protected LinearModel Model { get; }

    protected LinearSystem System => Model.System;

    protected IEnumerable<string> Names => Model.Variables.Select(variable => variable.Name);

    /// <summary>Gives a number for each element as data, in a vector <c>prefix_u</c> for each variable.</summary>
    protected void SetForEachElement(string prefix, double[] values)
    {
        int first = 0;
        foreach (Variable variable in Model.Variables)
        {
            Data[$"{prefix}_{variable.Name}"] = values[first..(first + variable.Size)];
            first += variable.Size;
        }
    }

    protected IEnumerable<string> DeclareForEachElement(string prefix) =>
        Names.Select(name => $"vector[n_{name}] {prefix}_{name};");
}
