using Sdgm.Inference.Algebra;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Laplace;

/// <summary>An entry of the Hessian, as the change of one latent's gradient when another is stepped.</summary>
internal sealed record Reading(int Entry, int Component, int Stepped);

/// <summary>Latents that are stepped together, and the entries that one gradient then gives.</summary>
internal sealed record Probe(int[] Stepped, Reading[] Readings);

/// <summary>The lower triangle of the latents' Hessian with its fill, by columns that start at the diagonal.</summary>
internal sealed class LatentPattern
{
    /// <summary>Each column lists the rows below its diagonal, rising.</summary>
    private LatentPattern(int[][] columns)
    {
        Count = columns.Length;
        Starts = new int[Count + 1];
        List<int> rows = [];
        List<int> columnOf = [];
        List<int>[] entriesOfRow = Loops.Items(Count, _ => new List<int>());
        for (int column = 0; column < Count; column++)
        {
            rows.Add(column);
            columnOf.Add(column);
            foreach (int row in columns[column])
            {
                entriesOfRow[row].Add(rows.Count);
                rows.Add(row);
                columnOf.Add(column);
            }

            Starts[column + 1] = rows.Count;
            CostOfFactor += (long)columns[column].Length * columns[column].Length / 2;
        }

        Rows = [.. rows];
        Columns = [.. columnOf];
        EntriesOfRow = Loops.Items(Count, row => entriesOfRow[row].ToArray());
    }

    public int Count { get; }

    public int[] Starts { get; }

    public int[] Rows { get; }

    public int[] Columns { get; }

    /// <summary>Those left of the diagonal.</summary>
    public int[][] EntriesOfRow { get; }

    public List<Probe> Probes { get; } = [];

    public long CostOfFactor { get; }

    public static LatentPattern Dense(int count)
    {
        var dense = new LatentPattern(Loops.Items(count, j => Loops.Integers(count - 1 - j, i => j + 1 + i)));
        dense.ProbeSingly(from: 0);
        return dense;
    }

    /// <summary>The part of L's pattern at some positions, which are rising.</summary>
    public static LatentPattern Of(PosteriorStructure structure, int[] positions)
    {
        SparsePattern whole = structure.Pattern;
        int[] latentAt = Loops.Integers(whole.Dimension, _ => -1);
        for (int i = 0; i < positions.Length; i++)
            latentAt[positions[i]] = i;
        int locals = Loops.Where(positions.Length, i => positions[i] < whole.Locals).Length;

        var pattern = new LatentPattern(Loops.Items(positions.Length, RowsBelow));
        foreach (int[] colour in Colouring.OfLocals(whole, structure.LocalGraph, separatesNeighbours: true))
        {
            int[] stepped = LatentsAmong(colour);
            if (stepped.Length > 0)
                pattern.Probes.Add(new(stepped, [.. stepped.SelectMany(ReadingsOfLocal)]));
        }

        pattern.ProbeSingly(from: locals);
        return pattern;

        int[] LatentsAmong(int[] among) =>
            Array.FindAll(Loops.Integers(among.Length, i => latentAt[among[i]]), i => i >= 0);

        int[] RowsBelow(int column)
        {
            int firstGlobal = Math.Max(locals, column + 1);
            int[] globals = Loops.Integers(positions.Length - firstGlobal, i => firstGlobal + i);
            return [.. LatentsAmong(whole.LocalRows(positions[column]).ToArray()), .. globals];
        }

        IEnumerable<Reading> ReadingsOfLocal(int column)
        {
            int coordinate = whole.Order[positions[column]];
            for (int entry = pattern.Starts[column]; entry < pattern.Starts[column + 1]; entry++)
            {
                int row = pattern.Rows[entry];
                bool isLinked = row < locals && structure.LocalGraph[coordinate].Contains(whole.Order[positions[row]]);
                if (row == column || isLinked)
                    yield return new(entry, row, column);
            }
        }
    }

    /// <summary>A latent that is stepped alone gives its whole row.</summary>
    private void ProbeSingly(int from)
    {
        for (int row = from; row < Count; row++)
        {
            int[] entries = [.. EntriesOfRow[row], Starts[row]];
            Probes.Add(new([row], Loops.Items(entries.Length, i => new Reading(entries[i], Columns[entries[i]], row))));
        }
    }
}
