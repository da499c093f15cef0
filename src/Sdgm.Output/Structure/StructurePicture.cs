using Sdgm.Output.Graphics;
using Sdgm.Structure;

namespace Sdgm.Output.Structure;

/// <summary>The pattern of L beside the folded graph, as SVG. Lengths are in pixels.</summary>
internal static class StructurePicture
{
    public const int Width = 860;
    public const int HeadingY = 16;
    public const int CaptionY = Height - 15;

    private const int Height = 360;
    private const int Cells = 24;
    private const int CellSize = 12;
    private const int Left = 96;
    private const int Top = 30;
    private const int MaxNameCharacters = 15;
    private const int KeySpacing = 112;

    // From the top of a cell to the baseline of the text beside it.
    private const int TextDrop = 9;

    /// <summary>A picture that stands alone carries its own styles.</summary>
    public static string Draw(PosteriorStructure structure, bool standsAlone)
    {
        var svg = new Svg(Width, Height, StructureText.OneLine(structure), standsAlone);
        var grid = new SpyGrid(structure, Cells);
        DrawPattern(svg, grid);
        if (structure.MarkovOrder is not null)
            OutlineBlocks(svg, grid.Bands, structure.Blocks);
        DrawKey(svg, 0, "block", "a block");
        DrawKey(svg, 1, "local", "between locals");
        DrawKey(svg, 2, "global", "with a global");
        new GraphPicture(svg, structure).Draw();
        return svg.ToString();
    }

    private static void DrawPattern(Svg svg, SpyGrid grid)
    {
        svg.Text(Left, HeadingY, "Pattern of L", "heading");
        for (int row = 0; row < grid.Bands.Length; row++)
        {
            string name = Svg.Shortened(grid.Bands[row].Name, MaxNameCharacters);
            svg.Text(Left - CellSize / 2, Top + row * CellSize + TextDrop, name, "small end");
            for (int column = 0; column <= row; column++)
                DrawCell(svg, Left + column * CellSize, Top + row * CellSize, grid[row, column]);
        }
    }

    private static void DrawCell(Svg svg, double x, double y, SpyCell cell)
    {
        const double ToCentre = 0.45 * CellSize;
        if (cell == SpyCell.LeftOut)
        {
            svg.Circle(x + ToCentre, y + ToCentre, radius: 1, "ink");
            return;
        }

        string style = cell switch
        {
            SpyCell.Diagonal => "ink",
            SpyCell.WithGlobal => "global",
            SpyCell.BetweenLocals => "local",
            _ => "empty",
        };
        svg.Rectangle(x, y, CellSize - 1, CellSize - 1, style);
    }

    private static void OutlineBlocks(Svg svg, Band[] bands, IReadOnlyList<int[]> blocks)
    {
        int start = 0;
        foreach (int[] block in blocks)
        {
            int end = start + block.Length;
            int first = Array.FindIndex(bands, band => band.From == start && !band.IsGap);
            int last = first + block.Length - 1;
            bool isShownWhole = first >= 0 && last < bands.Length && bands[last].To == end && !bands[last].IsGap;
            if (isShownWhole)
            {
                double corner = first * CellSize - 0.5;
                int side = block.Length * CellSize;
                svg.Rectangle(Left + corner, Top + corner, side, side, "block");
            }

            start = end;
        }
    }

    private static void DrawKey(Svg svg, int place, string style, string meaning)
    {
        int x = Left - 20 + place * KeySpacing;
        svg.Rectangle(x, CaptionY - TextDrop, CellSize - 1, CellSize - 1, style);
        svg.Text(x + CellSize + 4, CaptionY, meaning, "small");
    }
}
