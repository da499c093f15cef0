using Sdgm.Results.Verdicts;

namespace Sdgm.Inference.Modes;

/// <summary>A change that swaps some of the model's coordinates, or changes their signs.</summary>
/// <param name="Variable">The one that it changes, or the first of two.</param>
/// <param name="Apply">Changes a point in place.</param>
internal sealed record Move(string Variable, Action<double[]> Apply);

/// <summary>Some moves, which together might leave a density as it is.</summary>
internal sealed record Relabelling(SymmetryKind Kind, Move[] Moves)
{
    public string[] Variables => [.. Moves.Select(move => move.Variable).Distinct()];

    public double[] Of(double[] point)
    {
        double[] image = [.. point];
        foreach (Move move in Moves)
            move.Apply(image);
        return image;
    }
}
