using Sdgm.Runtime;

namespace Sdgm.Structure;

/// <summary>The globals found so far, and the rules that find them. docs/method.md gives the rules in words.</summary>
internal sealed class GlobalSet
{
    // Scales, correlations and coefficients are seldom more than this, and effects seldom fewer.
    private const int SmallVariable = 8;

    // A single hub has this many times the usual neighbours, and is linked to at least one local in this many.
    private const int HubFactor = 4;

    private readonly IReadOnlyList<VariableLayout> variables;
    private readonly int[] variableOf;

    // For each variable, how many of its coordinates a clique has shown so far.
    private readonly int[] foundInClique;
    private int count;

    public GlobalSet(IReadOnlyList<VariableLayout> variables)
    {
        this.variables = variables;
        variableOf = new int[(int)Loops.Sum(variables.Count, index => variables[index].Length)];
        for (int index = 0; index < variables.Count; index++)
            Loops.Fill(variableOf.AsSpan(variables[index].Offset, variables[index].Length), index);

        foundInClique = new int[variables.Count];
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

    /// <summary>
    /// Adds each variable that lies wholly inside a clique, since no split into blocks exists for it.
    /// </summary>
    public bool AddVariablesWithin(int[] clique)
    {
        bool added = false;
        foreach (int coordinate in clique)
        {
            int index = variableOf[coordinate];
            foundInClique[index]++;
            if (foundInClique[index] == variables[index].Length)
                added |= TryAdd(Coordinates(variables[index]));
        }

        foreach (int coordinate in clique)
            foundInClique[variableOf[coordinate]] = 0;
        return added;
    }

    /// <summary>Adds the hubs of a graph, and returns it without them.</summary>
    public Graph AddHubs(Graph graph)
    {
        while (AddSomeHubs(graph))
            graph = graph.Without(Marks);
        return graph;
    }

    /// <summary>Scales and correlations go last, so that every other coordinate's sd can depend on them.</summary>
    public int[] InOrder()
    {
        static int Lateness(VariableLayout variable)
        {
            int forSize = variable.Length <= SmallVariable ? 2 : 0;
            int forConstraint = variable.Kind == VariableKind.ConstrainedParameter ? 1 : 0;
            return forSize + forConstraint;
        }

        List<int> order = [];
        foreach (VariableLayout variable in variables.OrderBy(Lateness).ThenByDescending(variable => variable.Length))
            order.AddRange(Array.FindAll(Coordinates(variable), Contains));
        return [.. order];
    }

    private static int[] Coordinates(VariableLayout variable) =>
        Loops.Integers(variable.Length, position => variable.Offset + position);

    private int[] Locals(int[] coordinates) => Array.FindAll(coordinates, coordinate => !Marks[coordinate]);

    private bool AddSomeHubs(Graph graph)
    {
        int largestLocal = Loops.MaxCount(variables.Count, index => Locals(Coordinates(variables[index])).Length);
        IEnumerable<VariableLayout> candidates = variables.Where(variable =>
            variable.Length > 0 && !Marks[variable.Offset]
        );
        bool added = false;
        foreach (VariableLayout variable in candidates.OrderBy(variable => variable.Length))
        {
            if (IsHub(variable, graph, largestLocal))
                added |= TryAdd(Coordinates(variable));
        }

        return added || TryAdd(SingleHubs(graph));
    }

    private bool IsHub(VariableLayout variable, Graph graph, int largestLocal)
    {
        long size = variable.Length;
        if (size > Budget.DenseBlock)
            return false;

        long linksInside = 0;
        List<int> touched = [];
        foreach (int coordinate in Coordinates(variable))
        {
            foreach (int neighbour in graph[coordinate])
            {
                if (variableOf[neighbour] == variableOf[coordinate])
                    linksInside++;
                else if (!Marks[neighbour])
                    touched.Add(neighbour);
            }
        }

        bool isComplete = linksInside == size * (size - 1);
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
        int medianDegree = degrees[locals.Length / 2];
        int standsOut = Math.Max(HubFactor * medianDegree + SmallVariable, locals.Length / HubFactor);
        int least = Math.Min(locals.Length - 1, standsOut);
        return Array.FindAll(locals, coordinate => graph[coordinate].Length >= least);
    }
}
