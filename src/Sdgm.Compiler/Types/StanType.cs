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

    public StanType InArray(int rank = 1) => this with { Rank = Rank + rank };

    public bool Accepts(StanType value) =>
        Base == BaseType.Any ? value.Rank >= Rank : this == value || this == value.Promoted;

    public override string ToString()
    {
        string baseName = Base == BaseType.RowVector ? "row_vector" : Base.ToString().ToLowerInvariant();
        return Rank == 0 ? baseName : $"array[{new string(',', Rank - 1)}] {baseName}";
    }
}
