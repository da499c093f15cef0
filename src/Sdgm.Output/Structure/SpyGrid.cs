using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Output.Structure;

/// <summary>A row or column of a picture of L. It stands for one position, several, or those left out.</summary>
internal sealed record Band(int From, int To, string Name, bool IsGap = false);

/// <summary>What a cell of the picture shows.</summary>
internal enum SpyCell
{
    LeftOut,
    Diagonal,
    Zero,
    BetweenLocals,
    WithGlobal,
}

/// <summary>
/// The pattern of L, cut down to a few cells. A regular pattern shows its start and its end, and an
/// irregular one is shown whole with positions merged.
/// </summary>
internal sealed class SpyGrid
{
    private readonly PosteriorStructure structure;
    private readonly bool[,] filled;
    private readonly int locals;

    public SpyGrid(PosteriorStructure structure, int cells)
    {
        this.structure = structure;
        SparsePattern pattern = structure.Pattern;
        locals = pattern.Locals;
        int maxGlobalCells = Math.Max(cells / 2 - 1, cells - locals);
        int globalCells = Math.Min(pattern.Globals, maxGlobalCells);
        int localCells = cells - globalCells;
        bool merges = structure.MarkovOrder is null && locals > localCells;
        Band[] localBands = merges ? MergedLocals(localCells) : BothEnds(0, locals, localCells);
        Bands = [.. localBands, .. BothEnds(locals, pattern.Dimension, globalCells)];

        int[] bandOf = new int[pattern.Dimension];
        for (int band = 0; band < Bands.Length; band++)
            Loops.Fill(bandOf.AsSpan(Bands[band].From..Bands[band].To), band);
        filled = new bool[Bands.Length, Bands.Length];
        for (int column = 0; column < locals; column++)
        {
            foreach (int row in pattern.LocalRows(column))
                filled[bandOf[row], bandOf[column]] = true;
        }
    }

    public Band[] Bands { get; }

    /// <summary>A cell on or below the diagonal.</summary>
    public SpyCell this[int row, int column]
    {
        get
        {
            if (Bands[row].IsGap || Bands[column].IsGap)
                return SpyCell.LeftOut;
            if (row == column)
                return SpyCell.Diagonal;
            if (Bands[row].From >= locals)
                return SpyCell.WithGlobal;
            return filled[row, column] ? SpyCell.BetweenLocals : SpyCell.Zero;
        }
    }

    private Band[] MergedLocals(int cells)
    {
        int Edge(int cell) => (int)((long)locals * cell / cells);
        return Loops.Items(cells, cell => new Band(Edge(cell), Edge(cell + 1), ""));
    }

    /// <summary>If there are too many, the last quarter of the cells shows the end, after a gap.</summary>
    private Band[] BothEnds(int from, int to, int cells)
    {
        if (to - from <= cells)
            return Singles(from, to);
        int cellsAtEnd = cells / 4;
        var gap = new Band(from + cells - 1 - cellsAtEnd, to - cellsAtEnd, "...", IsGap: true);
        return [.. Singles(from, gap.From), gap, .. Singles(gap.To, to)];
    }

    private Band[] Singles(int from, int to) => Loops.Items(to - from, i => Single(from + i));

    private Band Single(int position) =>
        new(position, position + 1, structure.NameOf(structure.Pattern.Order[position]));
}
