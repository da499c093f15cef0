using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Formats;

/// <summary>The pattern of L beside the folded graph, as SVG.</summary>
internal static class StructurePicture
{
    private const int Cells = 24,
        Cell = 12,
        Left = 96,
        Top = 30,
        GraphLeft = 430,
        Width = 860,
        Height = 360,
        BlocksShown = 4,
        BlockSpacing = 70;

    /// <summary>A picture that stands alone carries its own styles.</summary>
    public static string Draw(PosteriorStructure structure, bool standsAlone)
    {
        var svg = new Svg(Width, Height, StructureText.OneLine(structure), standsAlone);
        DrawPattern(svg, structure);
        DrawGraph(svg, structure);
        return svg.ToString();
    }

    private static void DrawPattern(Svg svg, PosteriorStructure structure)
    {
        var grid = new SpyGrid(structure, Cells);
        svg.Text(Left, 16, "Pattern of L", "heading");
        for (int row = 0; row < grid.Bands.Count; row++)
        {
            svg.Text(Left - 6, Top + row * Cell + 9, Svg.Shortened(grid.Bands[row].Name, 15), "small end");
            for (int column = 0; column <= row; column++)
            {
                string style =
                    grid.Bands[row].IsGap || grid.Bands[column].IsGap ? ""
                    : column == row ? "ink"
                    : !grid[row, column] ? "empty"
                    : grid.IsGlobal(row) ? "global"
                    : "local";
                if (style == "")
                    svg.Circle(Left + (column + 0.45) * Cell, Top + (row + 0.45) * Cell, 1, "ink");
                else
                    svg.Rectangle(Left + column * Cell, Top + row * Cell, Cell - 1, Cell - 1, style);
            }
        }

        int start = 0;
        List<Band> bands = [.. grid.Bands];
        foreach (int[] block in structure.MarkovOrder is null ? [] : structure.Blocks)
        {
            int first = bands.FindIndex(band => band.From == start && !band.IsGap),
                last = first + block.Length - 1;
            if (first >= 0 && last < bands.Count && bands[last].To == start + block.Length && !bands[last].IsGap)
                svg.Rectangle(
                    Left + first * Cell - 0.5,
                    Top + first * Cell - 0.5,
                    block.Length * Cell,
                    block.Length * Cell,
                    "block"
                );
            start += block.Length;
        }

        void Key(int place, string style, string meaning)
        {
            svg.Rectangle(Left - 20 + place * 112, Height - 24, Cell - 1, Cell - 1, style);
            svg.Text(Left - 4 + place * 112, Height - 15, meaning, "small");
        }

        Key(0, "block", "a block");
        Key(1, "local", "between locals");
        Key(2, "global", "with a global");
    }

    private static void DrawGraph(Svg svg, PosteriorStructure structure)
    {
        const double Middle = (GraphLeft + Width) / 2.0 - 10,
            GlobalsY = 100,
            BlocksY = 240,
            Radius = 29;
        svg.Text(GraphLeft, 16, "Conditional independence", "heading");
        IReadOnlyList<int[]> blocks = structure.Blocks;
        int[] shown =
            blocks.Count <= BlocksShown + 2
                ? Loops.Integers(blocks.Count, place => place)
                : Loops.Integers(BlocksShown + 2, place => place < BlocksShown ? place
                    : place == BlocksShown ? -1
                    : blocks.Count - 1);
        double X(int place) => Middle + (place - (shown.Length - 1) / 2.0) * BlockSpacing;
        string[] Names(IReadOnlyList<int> coordinates, int most) =>
            Loops.Items(Math.Min(most, coordinates.Count), i => structure.NameOf(coordinates[i]));
        bool AreLinked(int a, int b) =>
            shown[a] < 0 || shown[b] < 0
                ? structure.MarkovOrder != 0 && b == a + 1
                : Array.Exists(blocks[shown[a]], coordinate =>
                    structure.LocalGraph[coordinate].ContainsAny(blocks[shown[b]])
                );

        for (int a = 0; a < shown.Length; a++)
        {
            if (structure.Globals.Count > 0 && shown[a] >= 0)
                svg.Line(Middle, GlobalsY, X(a), BlocksY - Radius, "to-global");
            for (int b = a + 1; b < shown.Length; b++)
            {
                if (AreLinked(a, b))
                    svg.Arc(X(a), X(b), BlocksY + Radius, 14 * (b - a), "line");
            }
        }

        for (int place = 0; place < shown.Length; place++)
        {
            int[] block = shown[place] < 0 ? [] : blocks[shown[place]];
            if (block.Length > 0)
                svg.Circle(X(place), BlocksY, Radius, "node", string.Join(", ", Names(block, 20)));
            string[] lines =
                block.Length == 0
                    ? ["\u2026"]
                    :
                    [
                        .. Names(block, block.Length > 2 ? 1 : 2),
                        .. block.Length > 2 ? [$"+{block.Length - 1}"] : (string[])[],
                    ];
            for (int line = 0; line < lines.Length; line++)
                svg.Text(
                    X(place),
                    BlocksY + 10 + 12 * line - 6 * lines.Length,
                    Svg.Shortened(lines[line], 10),
                    "small middle"
                );
        }

        if (structure.Globals.Count > 0)
        {
            svg.Rectangle(Middle - 150, GlobalsY - 44, 300, 48, "globals");
            svg.Text(
                Middle,
                GlobalsY - 25,
                structure.Globals.Count == 1 ? "1 global" : $"{Numbers.Count(structure.Globals.Count)} globals",
                "heading middle"
            );
            svg.Text(
                Middle,
                GlobalsY - 8,
                Svg.Shortened(
                    string.Join(", ", Names(structure.Globals, 50).Select(name => name.Split('[')[0]).Distinct()),
                    48
                ),
                "small middle"
            );
        }

        string kind = structure.MarkovOrder switch
        {
            null => "locals on a sparse graph",
            0 => "blocks, independent given the globals",
            var order => $"blocks, Markov of order {order}",
        };
        svg.Text(
            Middle,
            Height - 15,
            blocks.Count == 0 ? "no local blocks" : $"{Numbers.Count(blocks.Count)} {kind}",
            "small middle"
        );
    }
}
