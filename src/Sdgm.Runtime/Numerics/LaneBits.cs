using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static System.Runtime.Intrinsics.Vector512;

namespace Sdgm.Runtime.Numerics;

/// <summary>Operations on each lane's 64 bits as an unsigned integer.</summary>
internal static class LaneBits
{
    [MethodImpl(AggressiveInlining)]
    public static Lanes Add(Lanes a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new((a.Whole.AsUInt64() + b.Whole.AsUInt64()).AsDouble());
        if (Vector256.IsHardwareAccelerated)
            return new(
                (a.Low.AsUInt64() + b.Low.AsUInt64()).AsDouble(),
                (a.High.AsUInt64() + b.High.AsUInt64()).AsDouble()
            );
        return new(
            (a.First.AsUInt64() + b.First.AsUInt64()).AsDouble(),
            (a.Second.AsUInt64() + b.Second.AsUInt64()).AsDouble(),
            (a.Third.AsUInt64() + b.Third.AsUInt64()).AsDouble(),
            (a.Fourth.AsUInt64() + b.Fourth.AsUInt64()).AsDouble()
        );
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes Left(Lanes a, int places)
    {
        if (IsHardwareAccelerated)
            return new(a.Whole << places);
        if (Vector256.IsHardwareAccelerated)
            return new(a.Low << places, a.High << places);
        return new(a.First << places, a.Second << places, a.Third << places, a.Fourth << places);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes Right(Lanes a, int places)
    {
        if (IsHardwareAccelerated)
            return new(a.Whole >>> places);
        if (Vector256.IsHardwareAccelerated)
            return new(a.Low >>> places, a.High >>> places);
        return new(a.First >>> places, a.Second >>> places, a.Third >>> places, a.Fourth >>> places);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes And(Lanes a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new(a.Whole & b.Whole);
        if (Vector256.IsHardwareAccelerated)
            return new(a.Low & b.Low, a.High & b.High);
        return new(a.First & b.First, a.Second & b.Second, a.Third & b.Third, a.Fourth & b.Fourth);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes Or(Lanes a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new(a.Whole | b.Whole);
        if (Vector256.IsHardwareAccelerated)
            return new(a.Low | b.Low, a.High | b.High);
        return new(a.First | b.First, a.Second | b.Second, a.Third | b.Third, a.Fourth | b.Fourth);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes Xor(Lanes a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new(a.Whole ^ b.Whole);
        if (Vector256.IsHardwareAccelerated)
            return new(a.Low ^ b.Low, a.High ^ b.High);
        return new(a.First ^ b.First, a.Second ^ b.Second, a.Third ^ b.Third, a.Fourth ^ b.Fourth);
    }
}
