namespace Sdgm.Compiler.Semantics;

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

internal readonly record struct StanType(BaseType Base, int Rank = 0)
{
    public static readonly StanType Error = new(BaseType.Error),
        Void = new(BaseType.Void),
        Int = new(BaseType.Int),
        Real = new(BaseType.Real),
        Vector = new(BaseType.Vector),
        RowVector = new(BaseType.RowVector),
        Matrix = new(BaseType.Matrix),
        Ints = new(BaseType.Int, 1);

    public bool IsError => Base == BaseType.Error;

    public bool IsScalar => Rank == 0 && Base is BaseType.Int or BaseType.Real;

    public bool HoldsInts => Base == BaseType.Int;

    /// <summary>How many indexes reach a scalar.</summary>
    public int Axes =>
        Rank
        + Base switch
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

    public override string ToString() =>
        (Rank > 0 ? $"array[{new string(',', Rank - 1)}] " : "")
        + (Base == BaseType.RowVector ? "row_vector" : Base.ToString().ToLowerInvariant());
}
