using System.Runtime.CompilerServices;
using static Sdgm.Runtime.Numerics.LaneBits;
using static Sdgm.Runtime.Numerics.LaneMath;

namespace Sdgm.Runtime.Numerics;

/// <summary>
/// Eight xoshiro256+ streams side by side. A seed gives the same numbers in every .NET release, which
/// <see cref="Random"/> does not promise.
/// </summary>
internal sealed partial class RandomSource : Random
{
    /// <summary>2^64 over the golden ratio, whose multiples spread evenly.</summary>
    public const ulong GoldenStep = 0x9E3779B97F4A7C15;

    private const int BitsAboveFraction = 12;

    // Half a step short of one, so that neither end of the unit interval is reached.
    private const double AlmostOne = 0.99999999999999989;

    // Lanes in a field would keep every method that touches a source from being precompiled.
    private readonly LaneArray streams = new(4);
    private readonly LaneArray spareUniforms = new(1);
    private int uniformsLeft;

    /// <summary>Sources with one seed and different purposes are independent.</summary>
    public RandomSource(long seed, RandomPurpose purpose, int part = 0)
    {
        // SplitMix64, which takes in the purpose and the part on its way.
        ulong state = Scatter((ulong)seed + GoldenStep) + (ulong)purpose;
        state = Scatter(state + GoldenStep) + (ulong)part;
        foreach (ref double word in streams.Numbers)
        {
            state += GoldenStep;
            word = BitConverter.UInt64BitsToDouble(Scatter(state));
        }
    }

    /// <summary>SplitMix64's mixing of bits: near inputs give unrelated outputs.</summary>
    public static ulong Scatter(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    /// <summary>Strictly between zero and one.</summary>
    public Lanes NextUniforms()
    {
        Lanes uniforms = default;
        FillUniform(new(ref uniforms));
        return uniforms;
    }

    /// <summary>Standard normal noise, by the Box-Muller transform.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FillNormal(Span<Lanes> noise)
    {
        FillUniform(noise);
        Lanes spare = noise.Length % 2 == 1 ? NextUniforms() : default;
        for (int i = 0; i < noise.Length; i += 2)
            noise[i] = Sqrt(-2 * Log(noise[i]));
        for (int i = 0; i < noise.Length; i += 2)
        {
            bool hasPartner = i + 1 < noise.Length;
            Lanes radius = noise[i];
            Lanes turn = hasPartner ? noise[i + 1] : spare;

            // A quarter of the angle is small enough for a short series. Two doublings restore it.
            Lanes sinQuarter = SinOfSmall((turn - 0.5) * (Math.PI / 2));
            Lanes sinHalf = 2 * sinQuarter * Sqrt(1 - sinQuarter * sinQuarter);
            Lanes cosHalf = 1 - 2 * sinQuarter * sinQuarter;
            noise[i] = radius * (2 * sinHalf * cosHalf);
            if (hasPartner)
                noise[i + 1] = radius * (1 - 2 * sinHalf * sinHalf);
        }
    }

    public override double NextDouble()
    {
        if (uniformsLeft == 0)
        {
            FillUniform(spareUniforms.Span);
            uniformsLeft = Lanes.Count;
        }

        uniformsLeft--;
        return spareUniforms.Numbers[uniformsLeft];
    }

    public override int Next(int maxValue) => (int)(NextDouble() * maxValue);

    protected override double Sample() => NextDouble();

    // Taylor's series, for angles up to a quarter of pi.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes SinOfSmall(Lanes angle)
    {
        Lanes square = angle * angle;
        Lanes series = Fma(square, -1.0 / 39916800, 1.0 / 362880);
        series = Fma(square, series, -1.0 / 5040);
        series = Fma(square, series, 1.0 / 120);
        series = Fma(square, series, -1.0 / 6);
        return angle * Fma(square, series, 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillUniform(Span<Lanes> uniforms)
    {
        Span<Lanes> state = streams.Span;
        Lanes a = state[0];
        Lanes b = state[1];
        Lanes c = state[2];
        Lanes d = state[3];
        foreach (ref Lanes uniform in uniforms)
        {
            // The top 52 bits, under the exponent of one, make a number in [1, 2).
            uniform = Or(Right(Add(a, d), BitsAboveFraction), 1) - AlmostOne;

            Lanes shifted = Left(b, 17);
            c = Xor(c, a);
            d = Xor(d, b);
            b = Xor(b, c);
            a = Xor(a, d);
            c = Xor(c, shifted);
            d = Or(Left(d, 45), Right(d, 19));
        }

        state[0] = a;
        state[1] = b;
        state[2] = c;
        state[3] = d;
    }
}
