using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Known.Linear;

/// <summary>
/// Each element is warped by itself: the Gaussian one is centre + scale sinh(power asinh(warped) + skew). Contrasts
/// are taken of the Gaussian elements, since no others have a closed form.
/// </summary>
internal sealed class SkewedPosterior : WarpedPosterior
{
    // The scales need only be near the sds, so that the warp acts where the posterior lies.
    private const int DrawsForScales = 12;

    private readonly double skew;
    private readonly double power;
    private readonly double[] scales;

    public SkewedPosterior(LinearModel model, Dice dice)
        : base(model)
    {
        skew = dice.Sign() * dice.Uniform(0.1, 0.7);
        power = dice.Uniform(0.7, 1.2);
        double[][] deviations = [.. Enumerable.Range(0, DrawsForScales).Select(_ => System.Deviation(dice))];
        scales = [.. Enumerable.Range(0, System.Size).Select(i => Math.Sqrt(deviations.Average(x => x[i] * x[i])))];
        Data["skew"] = skew;
        Data["power"] = power;
        SetForEachElement("centre", System.Mean);
        SetForEachElement("scale", scales);
    }

    public override string Program =>
        Model.Program(
            Suffix,
            ["real skew;", "real power;", .. DeclareForEachElement("centre"), .. DeclareForEachElement("scale")],
            Names.SelectMany(StatementsFor)
        );

    public override double InContrast(int element, double value) =>
        System.Mean[element] + scales[element] * Math.Sinh(power * Math.Asinh(value) + skew);

    public override Reference Truth(Contrast contrast)
    {
        double sd = System.Sd(contrast);
        if (contrast.IsMarginal)
        {
            double relativeSd = sd / scales[contrast.Terms[0].Element];
            return Reference.OfNormal(normal => Math.Sinh((Math.Asinh(relativeSd * normal) - skew) / power));
        }

        double mean = contrast.Of(System.Mean);
        return Reference.OfNormal(normal => mean + sd * normal);
    }

    private static string[] StatementsFor(string name) =>
        [
            $"vector[n_{name}] standard_{name} = sinh(power * asinh({name}{Suffix}) + skew);",
            $"vector[n_{name}] {name} = centre_{name} + scale_{name} .* standard_{name};",
            $"target += 0.5 * sum(log1p(square(standard_{name})) - log1p(square({name}{Suffix})));",
        ];
}
