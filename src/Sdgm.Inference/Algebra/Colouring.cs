using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Algebra;

/// <summary>Groups the locals that can be stepped together when a Hessian is found from gradients.</summary>
internal static class Colouring
{
    /// <summary>Positions of one colour are not neighbours and, if that is wanted, share no neighbour either.</summary>
    public static int[][] OfLocals(SparsePattern pattern, Graph localGraph, bool separatesNeighbours)
    {
        // Colours count from one. Each is marked with the last position, also from one, that may not have it.
        int[] colourOf = new int[pattern.Dimension];
        int[] barredFor = new int[pattern.Dimension + 2];
        for (int j = 0; j < pattern.Locals; j++)
        {
            foreach (int neighbour in localGraph[pattern.Order[j]])
            {
                barredFor[colourOf[neighbour]] = j + 1;
                if (!separatesNeighbours)
                    continue;
                foreach (int further in localGraph[neighbour])
                    barredFor[colourOf[further]] = j + 1;
            }

            int colour = 1;
            while (barredFor[colour] == j + 1)
                colour++;
            colourOf[pattern.Order[j]] = colour;
        }

        int count = Loops.MaxCount(colourOf.Length, coordinate => colourOf[coordinate]);
        return Loops.Items(count, index => Loops.Where(pattern.Locals, j => colourOf[pattern.Order[j]] == index + 1));
    }
}
