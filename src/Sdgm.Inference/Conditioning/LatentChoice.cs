using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>
/// Chooses the latents. Effects and coefficients belong, and the scales that govern them do not. A variable that is a
/// scale in disguise shows itself, because the joint mode lies far from where the first fit put it.
/// </summary>
internal sealed class LatentChoice(
    CompiledModel model,
    PosteriorStructure structure,
    Marginals fitted,
    double[] spreads
)
{
    // In the first fit's sds, as a root mean square over a variable. Skewness alone moves a mode by less.
    private const double FarFromMean = 1;

    private readonly int[] order = structure.Pattern.Order;

    /// <summary>Null if nothing would be gained, or if one Hessian would cost more than so many gradients.</summary>
    public Latents? Choose(double mostGradients)
    {
        if (structure.DroppedEdges > 0 || !Colouring.CanSeparateNeighbours(structure.LocalGraph))
            return null;

        List<VariableLayout> variables = [.. structure.Variables.Where(IsCandidate)];
        while (variables.Count > 0)
        {
            Latents latents = LatentsOf(variables);
            if (latents.Pattern.Probes.Count > mostGradients)
                return null;

            double[] mode = ModeGivenTheRest(latents);
            VariableLayout? scale = variables
                .Where(variable => !(Distance(variable, mode) < FarFromMean))
                .OrderBy(variable => variable.Length)
                .ThenByDescending(variable => Distance(variable, mode))
                .FirstOrDefault();
            if (scale is not null)
            {
                variables.Remove(scale);
                continue;
            }

            int[] coordinates = ((LatentCoordinates)latents.Space).Coordinates;
            double[] start = Loops.Numbers(coordinates.Length, i => mode[coordinates[i]]);
            return coordinates.Length == model.Dimension ? null : latents with { Start = start };
        }

        return null;
    }

    // Constrained locals are effects, such as frailties, unless there are free ones beside them to be the scales of.
    private bool IsCandidate(VariableLayout variable)
    {
        if (variable.Length == 0 || variable.Kind == VariableKind.Parameter)
            return variable.Length > 0;

        bool IsFreeTwin(VariableLayout other) =>
            other.Kind == VariableKind.Parameter && other.Length >= variable.Length;
        return !structure.Globals.Contains(variable.Offset) && !structure.Variables.Any(IsFreeTwin);
    }

    private Latents LatentsOf(List<VariableLayout> variables)
    {
        bool[] isLatent = new bool[model.Dimension];
        foreach (VariableLayout variable in variables)
            Array.Fill(isLatent, true, variable.Offset, variable.Length);

        int[] positions = Loops.Where(order.Length, j => isLatent[order[j]]);
        int[] coordinates = Loops.Integers(positions.Length, i => order[positions[i]]);
        return new(
            new LatentCoordinates(coordinates),
            LatentPattern.Of(structure, positions),
            Start: Loops.Numbers(positions.Length, i => fitted.Centres[coordinates[i]]),
            Spreads: Loops.Numbers(positions.Length, i => spreads[positions[i]])
        );
    }

    private double[] ModeGivenTheRest(Latents latents)
    {
        var density = new ConditionalDensity(model, latents);
        density.Evaluate(fitted.AtNoNoise(latents.Space), new(model.Dimension), Wanted.Value);
        return Loops.Numbers(model.Dimension, i => density.Theta[i][0]);
    }

    private double Distance(VariableLayout variable, double[] mode)
    {
        double Gap(int i) => (mode[i] - fitted.Centres[i]) / fitted.Spreads[i];
        return Math.Sqrt(Loops.Sum(variable.Length, i => Math.Pow(Gap(variable.Offset + i), 2)) / variable.Length);
    }
}
