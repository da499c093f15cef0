using Sdgm.Inference.Transports;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Laplace;

/// <summary>The limits of a <see cref="LatentChoice"/>.</summary>
/// <param name="MaxProbes">The gradients that a Hessian of all the latents may take.</param>
/// <param name="MaxDirections">Past that, how many informed directions may be taken in their place.</param>
internal sealed record LatentOptions(int MaxProbes, int MaxDirections);

/// <summary>
/// Chooses the latents. Effects and coefficients belong, and the scales that govern them do not. A variable that is a
/// scale in disguise shows itself, because the joint mode lies far from where the first fit put it.
/// </summary>
/// <param name="model">The density.</param>
/// <param name="structure">Its sparsity.</param>
/// <param name="fitted">Under the first fit.</param>
/// <param name="sds">The conditional sds, in the order of L.</param>
/// <param name="draws">Eight draws of the first fit.</param>
internal sealed class LatentChoice(
    CompiledModel model,
    PosteriorStructure structure,
    Marginals fitted,
    double[] sds,
    LaneArray draws
)
{
    // In the first fit's sds, as a root mean square over a variable. Skewness alone moves a mode by less.
    private const double FarFromMean = 1;

    private const int MinDirections = 8;

    // With a smaller share of latents, what is hard about the posterior lies elsewhere.
    private const double MinShare = 1.0 / 3;

    // Innovations that the data hardly touch keep an sd of about one.
    private const double InnovationTolerance = 0.3;

    private readonly int[] order = structure.Pattern.Order;

    /// <summary>Null if nothing would be gained, or if a Hessian would take too many probes.</summary>
    public Latents? Choose(LatentOptions options)
    {
        List<VariableLayout> variables = [.. structure.Variables.Where(IsCandidate)];
        while (variables.Count > 0)
        {
            int[] positions = PositionsOf(variables);
            if (positions.Length < MinShare * order.Length)
                return null;
            Latents? latents = AllOf(positions, options.MaxProbes) ?? SomeDirections(positions, options.MaxDirections);
            if (latents is null)
                return null;

            LaneArray mode = ModeGivenTheRest(latents);
            VariableLayout? scale = variables
                .Where(variable => !(Distance(variable, mode) < FarFromMean))
                .OrderBy(variable => variable.Length)
                .ThenByDescending(variable => Distance(variable, mode))
                .FirstOrDefault();
            if (scale is null)
                return positions.Length == order.Length ? null : latents with { Start = PartOf(mode, latents.Space) };
            variables.Remove(scale);
        }

        return null;
    }

    private static double[] PartOf(LaneArray point, LatentSpace space)
    {
        var part = new LaneArray(space.Count);
        space.Gather(point, part);
        return Loops.Numbers(space.Count, i => part[i][0]);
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

    private int[] PositionsOf(List<VariableLayout> variables)
    {
        bool[] isLatent = new bool[order.Length];
        foreach (VariableLayout variable in variables)
            Array.Fill(isLatent, true, variable.Offset, variable.Length);
        return Loops.Where(order.Length, j => isLatent[order[j]]);
    }

    private int[] CoordinatesAt(int[] positions) => Loops.Integers(positions.Length, i => order[positions[i]]);

    private Latents? AllOf(int[] positions, int maxProbes)
    {
        int globals = Array.FindAll(positions, position => position >= structure.Pattern.Locals).Length;
        if (maxProbes == 0 || globals > maxProbes)
            return null;

        var pattern = LatentPattern.Of(structure, positions);
        var space = new LatentCoordinates(CoordinatesAt(positions));
        double[] ownSds = Loops.Numbers(positions.Length, i => sds[positions[i]]);
        return pattern.Probes.Count <= maxProbes ? new(space, pattern, PartOf(fitted.Centre(), space), ownSds) : null;
    }

    private Latents? SomeDirections(int[] positions, int maxDirections)
    {
        int[] coordinates = CoordinatesAt(positions);
        bool IsLikeInnovation(int coordinate) => Math.Abs(fitted.Sds[coordinate] - 1) < InnovationTolerance;
        bool areInnovations = 2 * Array.FindAll(coordinates, IsLikeInnovation).Length > coordinates.Length;
        int max = Math.Min(maxDirections, coordinates.Length);
        if (!areInnovations || max < MinDirections)
            return null;

        return InformedDirections.Find(model, coordinates, draws, max) is { } space
            ? new(space, LatentPattern.Dense(space.Count), PartOf(fitted.Centre(), space), space.Sds)
            : null;
    }

    private LaneArray ModeGivenTheRest(Latents latents)
    {
        var density = new LaplaceTransport(model, latents);
        LaneArray point = fitted.Centre();
        latents.Space.Clear(point);
        density.Evaluate(point, new(model.Dimension), Wanted.Value);
        return density.Theta;
    }

    private double Distance(VariableLayout variable, LaneArray mode)
    {
        double Gap(int i) => (mode[i][0] - fitted.Centres[i]) / fitted.Sds[i];
        return Math.Sqrt(Loops.Sum(variable.Length, i => Math.Pow(Gap(variable.Offset + i), 2)) / variable.Length);
    }
}
