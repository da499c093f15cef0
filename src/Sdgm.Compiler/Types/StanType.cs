namespace Sdgm.Compiler.Types;

internal enum BaseType
{
    /// <summary>The type of something already reported, which silences follow-on errors.</summary>
    Error,
    Void,
    Int,
    Real,
    Vector,
    RowVector,
    Matrix,
    Tuple,

    /// <summary>In a built-in's signature, every type.</summary>
    Any,
}

/// <summary>A base type inside <paramref name="Rank"/> levels of arrays.</summary>
internal readonly record struct StanType(BaseType Base, int Rank = 0)
{
    public static readonly StanType Error = new(BaseType.Error);
    public static readonly StanType Void = new(BaseType.Void);
    public static readonly StanType Int = new(BaseType.Int);
    public static readonly StanType Real = new(BaseType.Real);
    public static readonly StanType Vector = new(BaseType.Vector);
    public static readonly StanType RowVector = new(BaseType.RowVector);
    public static readonly StanType Matrix = new(BaseType.Matrix);
    public static readonly StanType Ints = new(BaseType.Int, 1);

    private readonly MemberList? members;

    private StanType(MemberList members)
        : this(BaseType.Tuple) => this.members = members;

    /// <summary>Of a tuple, or of each tuple in an array. Other types have none.</summary>
    public IReadOnlyList<StanType> Members => members?.Types ?? [];

    public bool HoldsTuples => Base == BaseType.Tuple;

    /// <summary>Whether there are only ints in it.</summary>
    public bool IsDiscrete => HoldsTuples ? Members.All(member => member.IsDiscrete) : HoldsInts;

    public bool IsError => Base == BaseType.Error;

    public bool IsScalar => Rank == 0 && Base is BaseType.Int or BaseType.Real;

    public bool HoldsInts => Base == BaseType.Int;

    /// <summary>How many indexes reach a scalar.</summary>
    public int Axes => Rank + AxesOfBase;

    private int AxesOfBase =>
        Base switch
        {
            BaseType.Vector or BaseType.RowVector => 1,
            BaseType.Matrix => 2,
            _ => 0,
        };

    public StanType Scalar => HoldsInts ? Int : Real;

    /// <summary>What a loop over this container yields.</summary>
    public StanType Element => Rank > 0 ? this with { Rank = Rank - 1 } : Scalar;

    public StanType Promoted => HoldsInts ? this with { Base = BaseType.Real } : this;

    public static StanType Tuple(IEnumerable<StanType> members) => new(new MemberList([.. members]));

    public StanType InArray(int rank = 1) => this with { Rank = Rank + rank };

    public bool Accepts(StanType value) => Base == BaseType.Any ? value.Rank >= Rank : this == CommonWith(value);

    /// <summary>The narrowest type that both can be promoted to, or null if there is none.</summary>
    public StanType? CommonWith(StanType other)
    {
        if (this == other)
            return this;
        if (!HoldsTuples)
            return Promoted == other.Promoted ? Promoted : null;
        if (Rank != other.Rank || Members.Count != other.Members.Count)
            return null;

        StanType?[] common = [.. Members.Zip(other.Members, (mine, theirs) => mine.CommonWith(theirs))];
        return common.Contains(null) ? null : Tuple(common.Cast<StanType>()).InArray(Rank);
    }

    /// <summary>How many parts of a type that this one accepts are changed to fit it.</summary>
    public int PromotionsOf(StanType value)
    {
        if (HoldsTuples)
            return Members.Zip(value.Members, (mine, theirs) => mine.PromotionsOf(theirs)).Sum();
        return this == value ? 0 : 1;
    }

    public override string ToString()
    {
        string baseName = Base switch
        {
            BaseType.RowVector => "row_vector",
            BaseType.Tuple when Members is [var only] => $"tuple({only},)",
            BaseType.Tuple => $"tuple({string.Join(", ", Members)})",
            _ => Base.ToString().ToLowerInvariant(),
        };
        return Rank == 0 ? baseName : $"array[{new string(',', Rank - 1)}] {baseName}";
    }

    private sealed record MemberList(StanType[] Types)
    {
        public bool Equals(MemberList? other) => other is not null && Types.SequenceEqual(other.Types);

        public override int GetHashCode() => Types.Length;
    }
}
