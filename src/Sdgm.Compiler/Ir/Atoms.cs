namespace Sdgm.Compiler.Ir;

internal enum IrType
{
    Bool,
    Int,
    Real,

    /// <summary>Only an operand of an intrinsic can have it.</summary>
    Text,
}

/// <summary>An operand.</summary>
internal abstract class Atom(IrType type)
{
    public IrType Type { get; } = type;

    /// <summary>Whether it differs between the draws that are evaluated together. An int never does.</summary>
    public bool IsPerLane { get; set; }

    public bool HasAdjoint => IsPerLane && Type == IrType.Real;

    public static implicit operator Atom(int value) => new Constant(IrType.Int, value);

    public static implicit operator Atom(double value) => new Constant(IrType.Real, value);

    public static implicit operator Atom(bool value) => new Constant(IrType.Bool, value ? 1 : 0);

    public bool Is(double value) => this is Constant constant && constant.Value == value;
}

internal sealed class Constant(IrType type, double value) : Atom(type)
{
    public double Value { get; } = value;

    private long Bits => BitConverter.DoubleToInt64Bits(Value);

    public override bool Equals(object? obj) => obj is Constant other && other.Type == Type && other.Bits == Bits;

    public override int GetHashCode() => Value.GetHashCode();
}

/// <summary>A name or a string, as the user wrote it.</summary>
internal sealed class TextConstant(string value) : Atom(IrType.Text)
{
    public string Value { get; } = value;
}

internal abstract class Variable(IrType type, string? name) : Atom(type)
{
    /// <summary>The model's own name for it, if it has one.</summary>
    public string? Name { get; set; } = name;

    /// <summary>Whether the parameters affect it at all, be it only through a branch.</summary>
    public bool IsDependent { get; set; }
}

/// <summary>A value that is defined once.</summary>
internal sealed class Temp(IrType type, string? name = null) : Variable(type, name);

internal enum StorageKind
{
    Cell,
    Buffer,

    /// <summary>Values worked out when data is bound, and replayed in order by each evaluation.</summary>
    Recording,
}

/// <summary>Memory that is loaded from and stored to.</summary>
internal sealed class Storage(IrType type, StorageKind kind, string? name) : Variable(type, name)
{
    public StorageKind Kind { get; } = kind;

    public bool IsAdjoint { get; init; }

    /// <summary>Set during lowering, once no later statement can write to it.</summary>
    public bool IsFinal { get; set; }

    /// <summary>No element is written after it has been read, so the reverse sweep may read it again.</summary>
    public bool IsWriteOnce { get; set; }
}
