using Sdgm.Results.Verdicts;
using Sdgm.Runtime;

namespace Sdgm.Inference.Modes;

/// <summary>
/// Lists the changes of sign, and the swaps of two labels, that a model's declarations allow. A symmetry of all the
/// labels holds for the first two, and one of each factor's sign holds for all the signs together, so those are enough.
/// </summary>
internal static class Relabellings
{
    // The most components of a mixture, or states of a hidden Markov model.
    private const int MaxLabels = 20;

    // Each element of a variable that is no longer than this may change sign alone.
    private const int MaxSignedElements = 12;

    // Variables that stand for two labels, as mu1 and mu2 do, are declared at most so far apart.
    private const int MaxDistanceOfTwins = 3;

    // Every subset of so many moves is tried. Of more, only small subsets and nearly whole ones are.
    private const int MaxMovesOfAllSubsets = 8;

    /// <summary>At most so many. Each kind gets its turn, with its likeliest first.</summary>
    public static List<Relabelling> Of(IReadOnlyList<VariableLayout> parameters, int max)
    {
        VariableLayout[] variables = [.. parameters.Where(variable => variable.Length > 0)];
        List<IEnumerator<Relabelling>> kinds =
        [
            Subsets(SymmetryKind.Sign, [.. variables.Select(each => Negation(each, stride: 1))]).GetEnumerator(),
            SignsOfElements(variables).GetEnumerator(),
        ];
        for (int labels = 2; labels <= MaxLabels; labels++)
            kinds.Add(Subsets(SymmetryKind.Labels, SwapsOfLabels(variables, labels)).GetEnumerator());

        List<Relabelling> found = [];
        while (kinds.Count > 0 && found.Count < max)
        {
            kinds.RemoveAll(kind => !kind.MoveNext());
            found.AddRange(kinds.Select(kind => kind.Current).Take(max - found.Count));
        }

        return found;
    }

    private static IEnumerable<Relabelling> SignsOfElements(VariableLayout[] variables)
    {
        foreach (VariableLayout variable in variables.Where(each => each.Length is > 1 and <= MaxSignedElements))
        {
            for (int element = 0; element < variable.Length; element++)
            {
                int coordinate = variable.Offset + element;
                yield return new(
                    SymmetryKind.Sign,
                    [new(variable.ElementName(element), point => point[coordinate] *= -1)]
                );
            }
        }
    }

    private static Move[] SwapsOfLabels(VariableLayout[] variables, int labels)
    {
        List<Move> moves =
        [
            .. variables.Where(each => Array.IndexOf(each.Sizes, labels) >= 0).Select(each => Swap(each, labels)),
        ];
        for (int i = 0; i < variables.Length && labels == 2; i++)
        {
            IEnumerable<VariableLayout> near = variables.Skip(i + 1).Take(MaxDistanceOfTwins);
            VariableLayout own = variables[i];
            moves.AddRange(near.Where(other => AreTwins(own, other)).Select(other => Exchange(own, other)));
        }

        if (moves is [])
            return [];

        // Swapping the first two elements of a simplex, or taking a probability from one, negates its first coordinate.
        foreach (VariableLayout variable in variables.Where(each => each.Kind == VariableKind.ConstrainedParameter))
        {
            int free = variable.Sizes is [.., var last] ? last : 1;
            if (free == labels - 1)
                moves.Add(Negation(variable, stride: free));
        }

        return [.. moves];
    }

    private static bool AreTwins(VariableLayout a, VariableLayout b) =>
        a.Kind == b.Kind && a.Sizes.AsSpan().SequenceEqual(b.Sizes);

    private static Move Negation(VariableLayout variable, int stride) => new(variable.Name, point =>
        {
            for (int i = 0; i < variable.Length; i += stride)
                point[variable.Offset + i] *= -1;
        });

    private static Move Exchange(VariableLayout a, VariableLayout b) => new(a.Name, point =>
        {
            for (int i = 0; i < a.Length; i++)
                Exchange(point, a.Offset + i, b.Offset + i);
        });

    private static void Exchange(double[] point, int a, int b)
    {
        double first = point[a];
        point[a] = point[b];
        point[b] = first;
    }

    /// <summary>Swaps the first two places along each axis of a size.</summary>
    private static Move Swap(VariableLayout variable, int size) => new(variable.Name, point =>
        {
            foreach (int axis in Loops.Where(variable.Sizes.Length, each => variable.Sizes[each] == size))
            {
                int stride = variable.StrideOf(axis);
                for (int i = 0; i < variable.Length; i++)
                {
                    if (i / stride % size == 0)
                        Exchange(point, variable.Offset + i, variable.Offset + i + stride);
                }
            }
        });

    /// <summary>The whole, then those of one move and those that lack one, then those of two, and so on.</summary>
    private static IEnumerable<Relabelling> Subsets(SymmetryKind kind, Move[] moves)
    {
        int maxSize = moves.Length <= MaxMovesOfAllSubsets ? moves.Length / 2 : MaxMovesOfAllSubsets / 2;
        for (int size = 0; size <= maxSize && moves.Length > 0; size++)
        {
            foreach (Move[] chosen in Choices(moves, size))
            {
                if (size > 0)
                    yield return new(kind, chosen);
                if (2 * size < moves.Length)
                    yield return new(kind, [.. moves.Except(chosen)]);
            }
        }
    }

    private static IEnumerable<Move[]> Choices(Move[] moves, int size)
    {
        if (size == 0)
            yield return [];
        for (int first = 0; size > 0 && first + size <= moves.Length; first++)
        {
            foreach (Move[] rest in Choices(moves[(first + 1)..], size - 1))
                yield return [moves[first], .. rest];
        }
    }
}
