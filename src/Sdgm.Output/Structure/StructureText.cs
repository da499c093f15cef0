using System.Text;
using Sdgm.Data.Text;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Output.Structure;

/// <summary>The structure in words.</summary>
internal static class StructureText
{
    private const int MaxNames = 12;
    private const int PlotCells = 20;

    // Blocks are numbered from one here, and a global has this number.
    private const int NoBlock = 0;

    public static string OneLine(PosteriorStructure structure)
    {
        long dimension = structure.Pattern.Dimension;
        string kept = Numbers.Count(structure.Pattern.Entries);
        string all = Numbers.Count(dimension * (dimension - 1) / 2);
        return $"{Locals(structure)}; {Globals(structure)}; L keeps {kept} of {all} entries";
    }

    public static string WithPlot(PosteriorStructure structure)
    {
        var text = new StringBuilder(OneLine(structure)).Append('\n');
        var grid = new SpyGrid(structure, PlotCells);
        if (grid.Bands.Length > 0)
            text.Append('\n');
        int width = Loops.MaxCount(grid.Bands.Length, band => grid.Bands[band].Name.Length);
        for (int row = 0; row < grid.Bands.Length; row++)
        {
            text.Append(grid.Bands[row].Name.PadLeft(width + 2)).Append(' ');
            for (int column = 0; column <= row; column++)
                text.Append(' ').Append(Mark(grid[row, column]));
            text.Append('\n');
        }

        return text.ToString();
    }

    public static string Counted(int count, string noun) =>
        count switch
        {
            0 => $"no {noun}s",
            1 => $"1 {noun}",
            _ => $"{Numbers.Count(count)} {noun}s",
        };

    private static char Mark(SpyCell cell) =>
        cell switch
        {
            SpyCell.LeftOut => ':',
            SpyCell.Diagonal => '\\',
            SpyCell.Zero => '.',
            _ => '#',
        };

    private static string Listed(IEnumerable<string> names)
    {
        List<string> leading = [.. names.Take(MaxNames + 1)];
        if (leading.Count > MaxNames)
            leading[MaxNames] = "...";
        return string.Join(", ", leading);
    }

    private static string Globals(PosteriorStructure structure)
    {
        IReadOnlyList<int> globals = structure.Globals;
        List<string> names = [];
        int next = 0;
        while (next < globals.Count)
        {
            // A variable's globals stand together, so its first and last show whether all are there.
            int first = globals[next];
            VariableLayout variable = structure.Variables.First(each => first < each.Offset + each.Length);
            int last = next + variable.Length - 1;
            bool endsWhole = last < globals.Count && globals[last] == first + variable.Length - 1;
            bool isWhole = first == variable.Offset && endsWhole;
            names.Add(isWhole ? variable.Name : structure.NameOf(first));
            next += isWhole ? variable.Length : 1;
        }

        string count = Counted(globals.Count, "global");
        return names.Count == 0 ? count : $"{count}: {Listed(names)}";
    }

    private static string Locals(PosteriorStructure structure)
    {
        IReadOnlyList<int[]> blocks = structure.Blocks;
        if (blocks.Count == 0)
            return "no local blocks";
        int[] blockOf = new int[structure.Pattern.Dimension];
        for (int block = 0; block < blocks.Count; block++)
        {
            foreach (int coordinate in blocks[block])
                blockOf[coordinate] = block + 1;
        }

        bool HasLocals(VariableLayout variable) =>
            Loops.MaxCount(variable.Length, position => blockOf[variable.Offset + position]) != NoBlock;
        IEnumerable<VariableLayout> variables = structure.Variables.Where(HasLocals);
        if (structure.MarkovOrder is not { } order)
        {
            string names = Listed(variables.Select(variable => variable.Name));
            string fill = $"{Numbers.Count(structure.FillIn)} entries of fill-in";
            return $"{Counted(blocks.Count, "local")} on a sparse graph: {names}; {fill}";
        }

        int min = (int)Loops.Min(blocks.Count, block => blocks[block].Length);
        int max = Loops.MaxCount(blocks.Count, block => blocks[block].Length);
        string size = min == max ? $"{max}" : $"{min} to {max}";
        string members = Listed(variables.Select(variable => PartInBlock(variable, blockOf, blocks.Count)));
        return $"{Counted(blocks.Count, "local block")} of size {size}: {members}; Markov order {order}";
    }

    /// <summary>Such as b[i,:]. An index that is fixed within each block gets a letter.</summary>
    private static string PartInBlock(VariableLayout variable, int[] blockOf, int blockCount)
    {
        List<string> indexes = [];
        char letter = 'i';
        for (int axis = 0; axis < variable.Sizes.Length; axis++)
        {
            bool isFixed = IsFixedInBlocks(variable, axis, blockOf, blockCount);
            indexes.Add(isFixed ? letter.ToString() : ":");
            if (isFixed)
                letter++;
        }

        return $"{variable.Name}[{string.Join(',', indexes)}]";
    }

    private static bool IsFixedInBlocks(VariableLayout variable, int axis, int[] blockOf, int blockCount)
    {
        // Indexes start at one, so zero means that none was seen.
        int[] seenIn = new int[blockCount + 1];
        for (int position = 0; position < variable.Length; position++)
        {
            int block = blockOf[variable.Offset + position];
            int index = variable.Indexes(position)[axis];
            if (block != NoBlock && seenIn[block] != 0 && seenIn[block] != index)
                return false;
            seenIn[block] = index;
        }

        return true;
    }
}
