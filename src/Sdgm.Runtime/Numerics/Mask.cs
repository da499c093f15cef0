using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sdgm.Runtime;

/// <summary>One truth value in each of eight draws.</summary>
internal readonly struct Mask
{
    public readonly Vector512<double> Vector;

    [MethodImpl(AggressiveInlining)]
    public Mask(Vector512<double> vector) => Vector = vector;

    /// <summary>Lane i as bit i.</summary>
    public uint Bits { [MethodImpl(AggressiveInlining)] get => (uint)Vector.ExtractMostSignificantBits(); }

    public bool this[int lane] => (Bits >> lane & 1) != 0;

    public int Count => (int)uint.PopCount(Bits);

    public bool Any { [MethodImpl(AggressiveInlining)] get => Bits != 0; }

    public bool All { [MethodImpl(AggressiveInlining)] get => Bits == 255; }

    [MethodImpl(AggressiveInlining)] public static implicit operator Mask(bool value) => new(Vector512.Create(value ? -1L : 0L).AsDouble());

    [MethodImpl(AggressiveInlining)] public static Mask operator &(Mask a, Mask b) => new(a.Vector & b.Vector);
    [MethodImpl(AggressiveInlining)] public static Mask operator |(Mask a, Mask b) => new(a.Vector | b.Vector);
    [MethodImpl(AggressiveInlining)] public static Mask operator !(Mask a) => new(~a.Vector);
}
