using System.Runtime.CompilerServices;
using static Sdgm.Runtime.LaneBits;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Runtime;

/// <summary>
/// Eight xoshiro256+ streams side by side. A seed gives the same numbers in every .NET release, which
/// <see cref="Random"/> does not promise.
/// </summary>
internal sealed class RandomSource : Random
{
    // Lanes in a field would keep every method that touches a source from being precompiled.
    private readonly LaneArray streams = new(4),
        spareUniforms = new(1);
    private int uniformsLeft;

    /// <summary>Sources with one seed and different purposes are independent.</summary>
    public RandomSource(long seed, RandomPurpose purpose, int part = 0)
    {
        ulong state = (ulong)seed;
        state = SplitMix(ref state) + (ulong)purpose;
        state = SplitMix(ref state) + (ulong)part;
        foreach (ref double word in streams.Numbers)
            word = BitConverter.UInt64BitsToDouble(SplitMix(ref state));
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
            // A quarter of the angle is small enough for a short series. Two doublings restore it.
            Lanes radius = noise[i],
                angle = ((i + 1 < noise.Length ? noise[i + 1] : spare) - 0.5) * (Math.PI / 2),
                w = angle * angle;
            Lanes sin =
                angle
                * Fma(
                    w,
                    Fma(w, Fma(w, Fma(w, Fma(w, -1.0 / 39916800, 1.0 / 362880), -1.0 / 5040), 1.0 / 120), -1.0 / 6),
                    1
                );
            Lanes sin2 = 2 * sin * Sqrt(1 - sin * sin),
                cos2 = 1 - 2 * sin * sin;
            noise[i] = radius * (2 * sin2 * cos2);
            if (i + 1 < noise.Length)
                noise[i + 1] = radius * (1 - 2 * sin2 * sin2);
        }
    }

    public override double NextDouble()
    {
        if (uniformsLeft == 0)
        {
            FillUniform(spareUniforms.Span);
            uniformsLeft = Lanes.Count;
        }

        return spareUniforms.Numbers[--uniformsLeft];
    }

    public override int Next(int maxValue) => (int)(NextDouble() * maxValue);

    /// <summary>SplitMix64's mixing of bits: near inputs give unrelated outputs.</summary>
    public static ulong Scatter(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    protected override double Sample() => NextDouble();

    private static ulong SplitMix(ref ulong state) => Scatter(state += 0x9E3779B97F4A7C15);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillUniform(Span<Lanes> uniforms)
    {
        Span<Lanes> state = streams.Span;
        Lanes a = state[0],
            b = state[1],
            c = state[2],
            d = state[3];
        foreach (ref Lanes uniform in uniforms)
        {
            // 52 bits make a number in [1, 2). Half a step short of 1 comes off, so that neither end is reached.
            uniform = Or(Right(Add(a, d), 12), 1) - 0.99999999999999989;
            Lanes shifted = Left(b, 17);
            c = Xor(c, a);
            d = Xor(d, b);
            b = Xor(b, c);
            a = Xor(a, d);
            c = Xor(c, shifted);
            d = Or(Left(d, 45), Right(d, 19));
        }

        (state[0], state[1], state[2], state[3]) = (a, b, c, d);
    }
}

internal enum RandomPurpose
{
    TransformedData,
    GeneratedQuantities,
    Structure,
    Start,
    Optimiser,
    Assessment,
    Draws,
    Sampler,
    Snapshot,
    CheckedQuantities,
}
