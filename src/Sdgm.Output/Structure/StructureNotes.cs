using Sdgm.Data.Text;
using Sdgm.Structure;

namespace Sdgm.Output.Structure;

/// <summary>What the user should know where the graph is dense.</summary>
internal static class StructureNotes
{
    private const string RecursionAdvice =
        "Each value there builds on all the earlier parameters. Make the states themselves the parameters, "
        + "as in x[t] ~ normal(phi * x[t - 1], sigma), and the graph is a chain.";

    private const string SumAdvice =
        "They meet there in one sum, product or constraint. A form in which each term involves only a few is "
        + "sparse: for instance, pin one element instead of the sum of all.";

    private const string FillNote =
        "the links that this line makes would fill L in more than it can afford, so the default family takes them "
        + "from a fixed map, and the others keep only some. Nested effects are sparse, and so are crossed "
        + "ones where one factor has few levels.";

    private const string BranchNote =
        "Which statements run depends on the parameters, so the structure covers only the paths that were tried.";

    /// <summary><paramref name="place"/> names a line of the model.</summary>
    public static IEnumerable<string> Of(PosteriorStructure structure, Func<int, string> place)
    {
        foreach (DenseLine dense in structure.DenseLines)
            yield return $"{place(dense.Line)}: {Describe(dense)}";
        if (structure.FillingLine is { } line)
            yield return $"{place(line)}: {FillNote}";
        if (structure.MayMissEdges)
            yield return BranchNote;
    }

    private static string Describe(DenseLine dense)
    {
        string count = dense.Coordinates > 0 ? Numbers.Count(dense.Coordinates) : "many";
        string effect = dense.IsKept
            ? "which makes L dense and the fit slower"
            : "more than L can afford, so only the default family keeps those links, in a fixed map";
        string advice = dense.IsRecursion ? RecursionAdvice : SumAdvice;
        return $"this line links {count} parameters to each other, {effect}. {advice}";
    }
}
