namespace Sdgm.Runtime.Tracing;

/// <summary>A real, or a truth value as zero or one, with the set of coordinates that it depends on.</summary>
internal readonly record struct Traced(double Value, int Set)
{
    public static implicit operator Traced(double value) => new(value, CoordinateSets.Empty);

    public static implicit operator Traced(bool value) => value ? 1.0 : 0.0;
}

/// <summary>Every coordinate of one set is linked to every coordinate of the other. Equal sets make a clique.</summary>
internal sealed record Link(int First, int Second, int Line);

/// <summary>The pattern of a model's Hessian. If its path varies, only the paths seen are covered.</summary>
internal sealed record Dependencies(CoordinateSets Sets, IReadOnlyList<Link> Links, bool PathVaries, long Operations)
{
    /// <summary>What reaches each coordinate. Null if the trace may have missed terms, or met no likelihood.</summary>
    public Information[]? Information { get; init; }
}

/// <summary>Follows a model's evaluation, and records which coordinates meet in a nonlinear operation.</summary>
internal sealed class Tracer(int dimension)
{
    private readonly CoordinateSets sets = new(dimension);
    private readonly List<Link> links = [];
    private readonly RecentPairs recentLinks = new();
    private long operations;

    public int Line { get; set; }

    /// <summary>Whether other parameters could make other statements run.</summary>
    public bool PathVaries { get; set; }

    /// <summary>Null until the first term.</summary>
    public TermGroups? Terms { get; set; }

    public static Traced Coordinate(int index, double value) => new(value, CoordinateSets.Single(index));

    public Traced Linear(double value, Traced a, Traced b = default)
    {
        operations++;
        return new(value, sets.Union(a.Set, b.Set));
    }

    public Traced Product(double value, Traced a, Traced b)
    {
        Connect(a.Set, b.Set);
        return Linear(value, a, b);
    }

    public Traced Quotient(double value, Traced a, Traced b)
    {
        Connect(b.Set, b.Set);
        return Product(value, a, b);
    }

    public Traced Nonlinear(double value, Traced a, Traced b = default, Traced c = default)
    {
        Traced result = Linear(value, Linear(0, a, b), c);
        Connect(result.Set, result.Set);
        return result;
    }

    /// <summary>A branch ties its condition to both arms, though the Hessian shows that only on the boundary.</summary>
    public Traced Choice(double value, Traced condition, Traced a, Traced b = default) =>
        Quotient(value, Linear(0, a, b), condition);

    /// <summary>The value of something that decides which code runs.</summary>
    public double Control(Traced x)
    {
        PathVaries |= x.Set != CoordinateSets.Empty;
        Connect(x.Set, x.Set);
        return x.Value;
    }

    public Dependencies Finish() =>
        new(sets, links, PathVaries, operations) { Information = PathVaries ? null : Terms?.Finish(sets, dimension) };

    private void Connect(int a, int b)
    {
        bool isOnDiagonal = a == b && sets.IsSingle(a);
        if (a == CoordinateSets.Empty || b == CoordinateSets.Empty || isOnDiagonal)
            return;
        ref int seen = ref recentLinks.Entry(a, b);
        if (seen != 0)
            return;
        seen = 1;
        links.Add(new Link(a, b, Line));
    }
}
