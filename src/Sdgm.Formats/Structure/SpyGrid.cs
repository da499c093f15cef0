using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Formats;

/// <summary>A row or column of a picture of L. It stands for one position, several, or those that are left out.</summary>
internal sealed record Band(int From, int To, string Name, bool IsGap = false);

/// <summary>
/// The pattern of L, cut down to a few cells. A regular pattern shows its start and its end, and an
/// irregular one is shown whole with positions merged.
/// </summary>
internal sealed class SpyGrid
{
    private readonly bool[,] filled;
    private readonly int locals;

    public SpyGrid(PosteriorStructure structure, int cells)
    {
        SparsePattern pattern = structure.Pattern;
        locals = pattern.Locals;
        Band Single(int position) => new(position, position + 1, structure.NameOf(pattern.Order[position]));
        Band[] Singles(int from, int count) => Loops.Items(count, i => Single(from + i));
        Band[] Folded(int from, int to, int room) =>
            to - from <= room
                ? Singles(from, to - from)
                :
                [
                    .. Singles(from, room - 1 - room / 4),
                    new(from + room - 1 - room / 4, to - room / 4, "...", IsGap: true),
                    .. Singles(to - room / 4, room / 4),
                ];

        int globalCells = Math.Min(pattern.Globals, Math.Max(cells / 2 - 1, cells - locals)),
            localCells = cells - globalCells;
        int Edge(int cell) => (int)((long)locals * cell / localCells);
        Bands =
        [
            .. structure.MarkovOrder is null && locals > localCells
                ? Loops.Items(localCells, cell => new Band(Edge(cell), Edge(cell + 1), ""))
                : Folded(0, locals, localCells),
            .. Folded(locals, pattern.Dimension, globalCells),
        ];
        int[] bandOf = new int[pattern.Dimension];
        for (int band = 0; band < Bands.Count; band++)
            Loops.Fill(bandOf.AsSpan(Bands[band].From..Bands[band].To), band);
        filled = new bool[Bands.Count, Bands.Count];
        for (int column = 0; column < locals; column++)
        {
            foreach (int row in pattern.LocalRows(column))
                filled[bandOf[row], bandOf[column]] = true;
        }
    }

    public IReadOnlyList<Band> Bands { get; }

    /// <summary>Whether L has a free entry in a cell below the diagonal.</summary>
    public bool this[int row, int column] => IsGlobal(row) || filled[row, column];

    public bool IsGlobal(int band) => Bands[band].From >= locals;
}
