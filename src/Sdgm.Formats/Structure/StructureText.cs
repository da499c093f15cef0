using System.Text;
using System.Text.Json;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Formats;

/// <summary>The structure in words, as JSON and as DOT.</summary>
internal static class StructureText
{
    private const int MostDotLocals = 120,
        MostDotGlobals = 40,
        MostNames = 12;

    public static string OneLine(PosteriorStructure structure)
    {
        long n = structure.Pattern.Dimension;
        return $"{Locals(structure)}; {Globals(structure)}; L keeps {Numbers.Count(structure.Pattern.Entries)} of {Numbers.Count(n * (n - 1) / 2)} entries";
    }

    /// <summary>What the user should know where the graph is dense. <paramref name="place"/> names a line of the model.</summary>
    public static IEnumerable<string> Notes(PosteriorStructure structure, Func<int, string> place)
    {
        foreach (DenseLine dense in structure.DenseLines)
        {
            string advice = dense.IsRecursion
                ? "Each value there builds on all the earlier parameters. Make the states themselves the parameters, as in x[t] ~ normal(phi * x[t - 1], sigma), and the graph is a chain."
                : "They meet there in one sum, product or constraint. A form in which each term involves only a few is sparse: for instance, pin one element instead of the sum of all.";
            yield return $"{place(dense.Line)}: this line links {(dense.Coordinates > 0 ? Numbers.Count(dense.Coordinates) : "many")} parameters to each other, "
                + $"{(dense.IsKept ? "which makes L dense and the fit slower" : "more than L can afford, so the fit leaves most of those links out")}. {advice}";
        }

        if (structure.FillingLine is { } line)
            yield return $"{place(line)}: the links that this line makes would fill L in more than it can afford, so the fit keeps only those between parameters with few neighbours. Nested effects are sparse, and so are crossed ones where one factor has few levels.";
        if (structure.MayMissEdges)
            yield return "Which statements run depends on the parameters, so the structure covers only the paths that were tried.";
    }

    public static string WithPlot(PosteriorStructure structure)
    {
        var text = new StringBuilder(OneLine(structure)).Append('\n');
        var grid = new SpyGrid(structure, cells: 20);
        if (grid.Bands.Count > 0)
            text.Append('\n');
        int width = grid.Bands.Max(band => (int?)band.Name.Length) ?? 0;
        for (int row = 0; row < grid.Bands.Count; row++)
        {
            IEnumerable<char> marks = Enumerable
                .Range(0, row + 1)
                .Select(column =>
                    grid.Bands[row].IsGap || grid.Bands[column].IsGap ? ':'
                    : column == row ? '\\'
                    : grid[row, column] ? '#'
                    : '.'
                );
            text.Append(grid.Bands[row].Name.PadLeft(width + 2)).Append("  ").AppendJoin(' ', marks).Append('\n');
        }

        return text.ToString();
    }

    public static string Json(PosteriorStructure structure)
    {
        using var stream = new MemoryStream();
        using (var json = new Utf8JsonWriter(stream))
        {
            void WriteNames(IEnumerable<int> coordinates)
            {
                json.WriteStartArray();
                foreach (int coordinate in coordinates)
                    json.WriteStringValue(structure.NameOf(coordinate));
                json.WriteEndArray();
            }

            json.WriteStartObject();
            json.WriteNumber("parameters", structure.Pattern.Dimension);
            json.WritePropertyName("globals");
            WriteNames(structure.Globals);
            json.WriteStartArray("blocks");
            foreach (int[] block in structure.Blocks)
                WriteNames(block);
            json.WriteEndArray();
            if (structure.MarkovOrder is { } order)
                json.WriteNumber("markov_order", order);
            else
                json.WriteNull("markov_order");
            json.WriteNumber("l_entries", structure.Pattern.Entries);
            json.WriteNumber("fill_in", structure.FillIn);
            json.WriteNumber("dropped_edges", structure.DroppedEdges);
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(stream.ToArray()) + "\n";
    }

    /// <summary>The globals are one node, since they are linked to each other and, in L, to every local. Names hold no quotes.</summary>
    public static string Dot(PosteriorStructure structure)
    {
        var dot = new StringBuilder("graph posterior {\n  node [shape=ellipse];\n");
        void Line(string line) => dot.Append("  ").Append(line).Append(";\n");
        bool hasGlobals = structure.Globals.Count > 0;
        string Name(int coordinate) => $"\"{structure.NameOf(coordinate)}\"";
        if (hasGlobals)
            Line(
                $"\"(globals)\" [shape=box, label=\"{string.Join("\\n", structure.Globals.Take(MostDotGlobals).Select(structure.NameOf))}{(structure.Globals.Count > MostDotGlobals ? "\\n..." : "")}\"]"
            );
        HashSet<int> drawn = [];
        foreach (int local in structure.Pattern.Order.Take(Math.Min(structure.Pattern.Locals, MostDotLocals)))
        {
            Line(hasGlobals ? $"\"(globals)\" -- {Name(local)} [color=gray]" : Name(local));
            foreach (int neighbour in structure.LocalGraph[local].ToArray().Where(drawn.Contains))
                Line($"{Name(neighbour)} -- {Name(local)}");
            drawn.Add(local);
        }

        if (structure.Pattern.Locals > drawn.Count)
            Line($"\"and {Numbers.Count(structure.Pattern.Locals - drawn.Count)} more locals\" [shape=plaintext]");
        return dot.Append("}\n").ToString();
    }

    private static string Plural(int count, string noun) =>
        $"{(count == 0 ? "no" : Numbers.Count(count))} {noun}{(count == 1 ? "" : "s")}";

    private static string Listed(IEnumerable<string> names) =>
        string.Join(", ", names.Take(MostNames)) + (names.Skip(MostNames).Any() ? ", ..." : "");

    private static string Globals(PosteriorStructure structure)
    {
        List<string> names = [];
        for (int next = 0; next < structure.Globals.Count; )
        {
            // A variable's globals stand together.
            int first = structure.Globals[next];
            VariableLayout variable = structure.Variables.First(candidate =>
                first < candidate.Offset + candidate.Length
            );
            bool isWhole =
                first == variable.Offset
                && next + variable.Length <= structure.Globals.Count
                && structure.Globals[next + variable.Length - 1] == first + variable.Length - 1;
            names.Add(isWhole ? variable.Name : structure.NameOf(first));
            next += isWhole ? variable.Length : 1;
        }

        return Plural(structure.Globals.Count, "global") + (names.Count == 0 ? "" : $": {Listed(names)}");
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

        List<VariableLayout> variables =
        [
            .. structure.Variables.Where(variable =>
                Loops.Max(variable.Length, position => blockOf[variable.Offset + position]) > 0
            ),
        ];
        if (structure.MarkovOrder is null)
            return $"{Plural(blocks.Count, "local")} on a sparse graph: {Listed(variables.Select(variable => variable.Name))}; {Numbers.Count(structure.FillIn)} entries of fill-in";

        // An index that is fixed within each block tells the blocks apart.
        bool IsFixed(VariableLayout variable, int axis)
        {
            int[] indexIn = new int[blocks.Count + 1];
            for (int position = 0; position < variable.Length; position++)
            {
                (int block, int index) = (blockOf[variable.Offset + position], variable.Indexes(position)[axis]);
                if (block > 0 && indexIn[block] != 0 && indexIn[block] != index)
                    return false;
                indexIn[block] = index;
            }

            return true;
        }

        string Describe(VariableLayout variable)
        {
            char letter = 'i';
            return $"{variable.Name}[{string.Join(',', Loops.Items(variable.Sizes.Length, axis => IsFixed(variable, axis) ? (letter++).ToString() : ":"))}]";
        }

        (int least, int most) = (
            (int)Loops.Min(blocks.Count, block => blocks[block].Length),
            (int)Loops.Max(blocks.Count, block => blocks[block].Length)
        );
        return $"{Plural(blocks.Count, "local block")} of size {(least == most ? $"{most}" : $"{least} to {most}")}: {Listed([.. variables.Take(MostNames + 1).Select(Describe)])}; Markov order {structure.MarkovOrder}";
    }
}
