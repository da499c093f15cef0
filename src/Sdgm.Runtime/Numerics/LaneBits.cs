using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static System.Runtime.Intrinsics.Vector512;

namespace Sdgm.Runtime;

/// <summary>Operations on each lane's 64 bits as an unsigned integer.</summary>
internal static class LaneBits
{
    [MethodImpl(AggressiveInlining)]
    public static Lanes Add(Lanes a, Lanes b) =>
        IsHardwareAccelerated
            ? new((a.Whole.AsUInt64() + b.Whole.AsUInt64()).AsDouble())
            : new((a.Low.AsUInt64() + b.Low.AsUInt64()).AsDouble(), (a.High.AsUInt64() + b.High.AsUInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes Left(Lanes a, int places) =>
        IsHardwareAccelerated ? new(a.Whole << places) : new(a.Low << places, a.High << places);

    [MethodImpl(AggressiveInlining)]
    public static Lanes Right(Lanes a, int places) =>
        IsHardwareAccelerated ? new(a.Whole >>> places) : new(a.Low >>> places, a.High >>> places);

    [MethodImpl(AggressiveInlining)]
    public static Lanes And(Lanes a, Lanes b) =>
        IsHardwareAccelerated ? new(a.Whole & b.Whole) : new(a.Low & b.Low, a.High & b.High);

    [MethodImpl(AggressiveInlining)]
    public static Lanes Or(Lanes a, Lanes b) =>
        IsHardwareAccelerated ? new(a.Whole | b.Whole) : new(a.Low | b.Low, a.High | b.High);

    [MethodImpl(AggressiveInlining)]
    public static Lanes Xor(Lanes a, Lanes b) =>
        IsHardwareAccelerated ? new(a.Whole ^ b.Whole) : new(a.Low ^ b.Low, a.High ^ b.High);
}
