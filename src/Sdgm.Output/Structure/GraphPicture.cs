using Sdgm.Data.Text;
using Sdgm.Output.Graphics;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Output.Structure;

/// <summary>Draws the globals as one box, over the first few blocks and the last. Lengths are in pixels.</summary>
internal sealed class GraphPicture(Svg svg, PosteriorStructure structure)
{
    private const int Left = 430;
    private const double Middle = (Left + StructurePicture.Width) / 2.0 - 10;
    private const int GlobalsY = 100;
    private const int GlobalsWidth = 300;
    private const int GlobalsHeight = 48;
    private const int BlocksY = 240;
    private const int BlockSpacing = 70;
    private const int Radius = 29;
    private const int ArcDepthPerPlace = 14;
    private const int LineHeight = 12;

    private const int LeadingBlocks = 4;
    private const int MaxLinesInNode = 2;
    private const int MaxCharactersInNode = 10;
    private const int MaxNamesInTip = 20;
    private const int MaxGlobalsNamed = 50;
    private const int MaxCharactersInBox = 48;

    // An empty block stands for those left out.
    private readonly int[][] shown = Abridged(structure.Blocks);

    private bool HasGlobals => structure.Globals.Count > 0;

    public void Draw()
    {
        svg.Text(Left, StructurePicture.HeadingY, "Conditional independence", "heading");
        for (int place = 0; place < shown.Length; place++)
            DrawEdgesFrom(place);
        for (int place = 0; place < shown.Length; place++)
            DrawBlock(place);
        if (HasGlobals)
            DrawGlobals();
        svg.Text(Middle, StructurePicture.CaptionY, Caption(), "small middle");
    }

    private static int[][] Abridged(IReadOnlyList<int[]> blocks) =>
        blocks.Count <= LeadingBlocks + 2 ? [.. blocks] : [.. blocks.Take(LeadingBlocks), [], blocks[^1]];

    private double X(int place) => Middle + (place - (shown.Length - 1) / 2.0) * BlockSpacing;

    private string[] Names(IReadOnlyList<int> coordinates, int max) =>
        Loops.Items(Math.Min(max, coordinates.Count), i => structure.NameOf(coordinates[i]));

    private void DrawEdgesFrom(int place)
    {
        if (HasGlobals && shown[place].Length > 0)
            svg.Line(Middle, GlobalsY, X(place), BlocksY - Radius, "to-global");
        for (int later = place + 1; later < shown.Length; later++)
        {
            if (AreLinked(place, later))
                svg.Arc(X(place), X(later), BlocksY + Radius, ArcDepthPerPlace * (later - place), "line");
        }
    }

    private bool AreLinked(int place, int later)
    {
        if (shown[place].Length == 0 || shown[later].Length == 0)
            return structure.MarkovOrder != 0 && later == place + 1;
        return Array.Exists(shown[place], coordinate => structure.LocalGraph[coordinate].ContainsAny(shown[later]));
    }

    private void DrawBlock(int place)
    {
        int[] block = shown[place];
        if (block.Length > 0)
            svg.Circle(X(place), BlocksY, Radius, "node", string.Join(", ", Names(block, MaxNamesInTip)));
        string[] lines = block.Length switch
        {
            0 => ["\u2026"],
            <= MaxLinesInNode => Names(block, MaxLinesInNode),
            _ => [structure.NameOf(block[0]), $"+{block.Length - 1}"],
        };
        int firstBaseline = BlocksY + 10 - LineHeight / 2 * lines.Length;
        for (int line = 0; line < lines.Length; line++)
        {
            string text = Svg.Shortened(lines[line], MaxCharactersInNode);
            svg.Text(X(place), firstBaseline + LineHeight * line, text, "small middle");
        }
    }

    private void DrawGlobals()
    {
        const int BoxTop = GlobalsY + 4 - GlobalsHeight;
        IEnumerable<string> variables = Names(structure.Globals, MaxGlobalsNamed).Select(name => name.Split('[')[0]);
        string listed = Svg.Shortened(string.Join(", ", variables.Distinct()), MaxCharactersInBox);
        svg.Rectangle(Middle - GlobalsWidth / 2, BoxTop, GlobalsWidth, GlobalsHeight, "globals");
        svg.Text(Middle, BoxTop + 19, StructureText.Counted(structure.Globals.Count, "global"), "heading middle");
        svg.Text(Middle, BoxTop + 36, listed, "small middle");
    }

    private string Caption()
    {
        if (structure.Blocks.Count == 0)
            return "no local blocks";
        string kind = structure.MarkovOrder switch
        {
            null => "locals on a sparse graph",
            0 => "blocks, independent given the globals",
            var order => $"blocks, Markov of order {order}",
        };
        return $"{Numbers.Count(structure.Blocks.Count)} {kind}";
    }
}
