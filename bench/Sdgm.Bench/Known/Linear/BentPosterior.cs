using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Known.Linear;

/// <summary>
/// A banana: some elements are shifted by the square of one other, the pivot, after it is standardised. The Jacobian
/// is 1.
/// </summary>
internal sealed class BentPosterior : WarpedPosterior
{
    private const int MaxNotable = 4;

    private readonly Dice dice;
    private readonly double[] bends;
    private readonly double[] covariancesWithPivot;

    public BentPosterior(LinearModel model, Dice dice)
        : base(model)
    {
        this.dice = dice;
        int pivot = System.Size - Variables[^1].Size;
        double[] covariances = System.Covariances(new("pivot", [new(pivot, 1)]));
        double pivotSd = Math.Sqrt(covariances[pivot]);
        covariancesWithPivot = Array.ConvertAll(covariances, covariance => covariance / pivotSd);

        // The whole bend, in conditional sds, is shared among the elements, so it does not grow with their number.
        int[] others = [.. dice.Distinct(System.Size, System.Size).Where(element => element != pivot)];
        int[] bent = others[..dice.LogBetween(1, others.Length)];
        double bend = dice.Sign() * dice.LogUniform(0.2, 2) / Math.Sqrt(bent.Length);
        double[] conditionalSds = System.ConditionalSds();
        bends = new double[System.Size];
        foreach (int element in bent)
            bends[element] = bend * conditionalSds[element];

        Notable = [pivot, .. bent.Take(MaxNotable)];
        Data["pivot_mean"] = System.Mean[pivot];
        Data["pivot_sd"] = pivotSd;
        SetForEachElement("bend", bends);
    }

    public override string Program =>
        Model.Program(
            Suffix,
            ["real pivot_mean;", "real pivot_sd;", .. DeclareForEachElement("bend")],
            [$"real pivot = ({Variables[^1].Name}[1] - pivot_mean) / pivot_sd;", .. Names.SelectMany(StatementsFor)]
        );

    public override Reference Truth(Contrast contrast)
    {
        double mean = contrast.Of(System.Mean);
        double slope = contrast.Of(covariancesWithPivot);
        double bend = contrast.Of(bends);
        double residualSd = Math.Sqrt(Math.Max(0, Math.Pow(System.Sd(contrast), 2) - slope * slope));
        return Reference.Simulated(() =>
        {
            double pivot = dice.Gaussian();
            return dice.Gaussian(mean + slope * pivot + bend * pivot * pivot, residualSd);
        });
    }

    private static string[] StatementsFor(string name) =>
        [
            $"vector[n_{name}] {name} = {name}{Suffix};",
            $"for (i in 1:n_{name}) if (bend_{name}[i] != 0) {name}[i] -= bend_{name}[i] * square(pivot);",
        ];
}
