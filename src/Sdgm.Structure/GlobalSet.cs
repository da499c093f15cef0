using Sdgm.Runtime;

namespace Sdgm.Structure;

/// <summary>The globals found so far, and the rules that find them. docs/method.md gives the rules in words.</summary>
internal sealed class GlobalSet
{
    private const int SmallVariable = 8;

    private readonly IReadOnlyList<VariableLayout> variables;
    private readonly int[] variableOf,
        found;
    private int count;

    public GlobalSet(IReadOnlyList<VariableLayout> variables)
    {
        this.variables = variables;
        variableOf = new int[(int)Loops.Sum(variables.Count, index => variables[index].Length)];
        for (int index = 0; index < variables.Count; index++)
            Loops.Fill(variableOf.AsSpan(variables[index].Offset, variables[index].Length), index);
        found = new int[variables.Count];
        Marks = new bool[variableOf.Length];
        foreach (VariableLayout scalar in variables.Where(variable => variable.Length == 1))
            TryAdd(Coordinates(scalar));
    }

    public int Dimension => Marks.Length;

    public bool[] Marks { get; }

    public bool Contains(int coordinate) => Marks[coordinate];

    public VariableLayout VariableOf(int coordinate) => variables[variableOf[coordinate]];

    /// <summary>Adds coordinates if L can afford them all.</summary>
    public bool TryAdd(int[] coordinates)
    {
        int[] fresh = Locals(coordinates);
        if (fresh.Length == 0 || count + fresh.Length > Budget.Globals(Dimension))
            return false;
        foreach (int coordinate in fresh)
            Marks[coordinate] = true;
        count += fresh.Length;
        return true;
    }

    /// <summary>Adds each variable that lies wholly inside a clique, since no split into blocks exists for it.</summary>
    public bool AddVariablesWithin(int[] clique)
    {
        bool added = false;
        foreach (int coordinate in clique)
        {
            if (++found[variableOf[coordinate]] == VariableOf(coordinate).Length)
                added |= TryAdd(Coordinates(VariableOf(coordinate)));
        }

        foreach (int coordinate in clique)
            found[variableOf[coordinate]] = 0;
        return added;
    }

    /// <summary>Adds the hubs of a graph, and returns it without them.</summary>
    public Graph AddHubs(Graph graph)
    {
        for (int known = -1; known != count; )
        {
            known = count;
            int largest = (int)Loops.Max(variables.Count, index => Locals(Coordinates(variables[index])).Length);
            foreach (
                VariableLayout variable in variables
                    .Where(variable => variable.Length > 0 && !Marks[variable.Offset])
                    .OrderBy(variable => variable.Length)
            )
            {
                if (IsHub(variable, graph, largest))
                    TryAdd(Coordinates(variable));
            }

            if (known == count)
                TryAdd(SingleHubs(graph));
            if (known != count)
                graph = graph.Without(Marks);
        }

        return graph;
    }

    /// <summary>Scales and correlations go last, so that the spread of every other coordinate can depend on them.</summary>
    public int[] InOrder()
    {
        List<int> order = [];
        static int Rank(VariableLayout variable) =>
            (variable.Length <= SmallVariable ? 2 : 0) + (variable.Kind == VariableKind.ConstrainedParameter ? 1 : 0);
        foreach (VariableLayout variable in variables.OrderBy(Rank).ThenByDescending(variable => variable.Length))
            order.AddRange(Array.FindAll(Coordinates(variable), Contains));
        return [.. order];
    }

    private static int[] Coordinates(VariableLayout variable) =>
        Loops.Integers(variable.Length, position => variable.Offset + position);

    private int[] Locals(int[] coordinates) => Array.FindAll(coordinates, coordinate => !Marks[coordinate]);

    private bool IsHub(VariableLayout variable, Graph graph, int largestLocal)
    {
        long size = variable.Length,
            inside = 0;
        if (size > Budget.DenseBlock)
            return false;
        List<int> touched = [];
        foreach (int coordinate in Coordinates(variable))
        {
            foreach (int neighbour in graph[coordinate])
            {
                if (variableOf[neighbour] == variableOf[coordinate])
                    inside++;
                else if (!Marks[neighbour])
                    touched.Add(neighbour);
            }
        }

        bool isComplete = inside == size * (size - 1);
        bool isCrossing = touched.Count >= size * size && touched.Distinct().Count() > size;
        bool isHyperparameter = touched.Count == 0 && size <= SmallVariable && 2 * size < largestLocal;
        return isComplete || isCrossing || isHyperparameter;
    }

    // For programs that keep their globals and locals in one vector.
    private int[] SingleHubs(Graph graph)
    {
        int[] locals = Loops.Where(Dimension, coordinate => !Marks[coordinate]);
        if (locals.Length < SmallVariable)
            return [];
        int[] degrees = Loops.Integers(locals.Length, i => graph[locals[i]].Length);
        Array.Sort(degrees);
        int least = Math.Min(
            locals.Length - 1,
            Math.Max(4 * degrees[locals.Length / 2] + SmallVariable, locals.Length / 4)
        );
        return Array.FindAll(locals, coordinate => graph[coordinate].Length >= least);
    }
}
