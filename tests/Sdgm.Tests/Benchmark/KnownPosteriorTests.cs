using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Sdgm.Bench.Known;
using Sdgm.Bench.Known.Truths;

namespace Sdgm.Tests;

/// <summary>The benchmark's truths against the programs' own densities, and its scorer against exact draws.</summary>
public class KnownPosteriorTests
{
    private const int PointsOfIntegral = 300_000;

    public static TheoryData<string> LinearKinds => [.. NamesOf(kind => kind.Shape == Shape.Gaussian)];

    public static TheoryData<string> KindsOfSeveralModes => [.. NamesOf(kind => kind.Shape == Shape.SeveralModes)];

    [Theory]
    [MemberData(nameof(LinearKinds))]
    public void AGaussianTruthIsThatOfADenseSolve(string kind)
    {
        foreach (KnownCase known in CasesOf(kind, maxSize: 200).Take(6))
        {
            BoundModel bound = Bind(known);
            Vector<double> Gradient(double[] point) => CreateVector.Dense(bound.Evaluate(point).Gradient);
            Vector<double> atOrigin = Gradient(new double[known.Size]);
            var units = CreateMatrix.DenseIdentity<double>(known.Size).ToColumnArrays();
            var precision = CreateMatrix.DenseOfColumnVectors(units.Select(unit => atOrigin - Gradient(unit))).LU();
            Assert.All(known.Contrasts, contrast =>
            {
                Vector<double> weights = CreateVector.Dense(contrast.Dense(known.Size));
                Vector<double> covariances = precision.Solve(weights);
                double sd = Math.Sqrt(covariances * weights);
                Reference truth = known.Posterior.Truth(contrast);
                Assert.Equal(covariances * atOrigin, truth.Quantile(0.5), 1e-3 * sd);
                Assert.Equal(sd, truth.Sd, 1e-3 * sd);
            });
        }
    }

    [Theory]
    [MemberData(nameof(KindsOfSeveralModes))]
    [InlineData("skewed/chain")]
    [InlineData("bent/chain")]
    [InlineData("funnel/prior")]
    public void ASmallTruthIsThatOfAnIntegral(string kind)
    {
        KnownCase known = CasesOf(kind, maxSize: 3).Take(8).MaxBy(each => each.Size)!;
        double[] EdgesOf(int element)
        {
            Reference truth = known.Posterior.Truth(new("", [new(element, 1)]));
            double[] quantiles = Generate.LinearSpacedMap(40, 0, 1, truth.Quantile);

            // Even cells reach the tails, and the gaps between modes.
            double[] even = Generate.LinearSpaced(40, quantiles[0] - truth.Sd, quantiles[^1] + truth.Sd);
            return [.. quantiles.Concat(even).Order()];
        }

        AssertMatchesIntegral(known, [.. Enumerable.Range(0, known.Size).Select(EdgesOf)], point => point);
    }

    [Fact]
    public void AHierarchicalTruthIsThatOfAnIntegral()
    {
        KnownCase known = CasesOf("funnel/noncentred", maxSize: 4).First(each => each.Size == 4);
        static double[] Elements(double[] point) =>
            [point[0], Math.Exp(point[1]), .. point[2..].Select(z => point[0] + Math.Exp(point[1]) * z)];
        AssertMatchesIntegral(
            known,
            [
                [-15, 15],
                [-6, -1, 2.5],
                [-4, -1, 1, 4],
                [-4, -1, 1, 4],
            ],
            Elements
        );
    }

    [Theory]
    [InlineData("linear/chain")]
    [InlineData("bent/chain")]
    [InlineData("funnel/prior")]
    [InlineData("modes/labels")]
    [InlineData("modes/local-uneven")]
    public void ExactDrawsAreNeverWrongAndNarrowOnesAre(string kind)
    {
        const int Draws = 400;
        const int Repeats = 20;
        var dice = new Dice(1);
        foreach (KnownCase known in CasesOf(kind, maxSize: 20).Take(3))
        {
            var scorer = new Scorer(Draws, known.Contrasts.Length);
            Reference[] truths = Array.ConvertAll(known.Contrasts, known.Posterior.Truth);
            bool IsWrong(Reference truth, double factor)
            {
                double Draw() => truth.Mean + factor * (truth.Quantile(dice.Uniform(0, 1)) - truth.Mean);
                double[] draws = [.. Enumerable.Range(0, Draws).Select(_ => Draw())];
                return scorer.Errors("x", Estimate.Of(draws), truth).Any(error => error.IsWrong);
            }

            for (int repeat = 0; repeat < Repeats; repeat++)
            {
                Assert.DoesNotContain(truths, truth => IsWrong(truth, factor: 1));
                Assert.Contains(truths, truth => IsWrong(truth, factor: 0.6));
            }
        }
    }

    [Fact]
    public void ACaseThatIsWrittenOutHasTheSameDensity()
    {
        KnownCase known = CasesOf("skewed/crossed2", maxSize: 50).First();
        using var folder = new Folder();
        known.Write(folder.Path);
        BoundModel read = Model
            .CompileFile(Path.Combine(folder.Path, "model.sdgm"))
            .Bind(new ModelData().AddFile(Path.Combine(folder.Path, "data.json")));
        double[] point = new Dice(1).Gaussians(known.Size);
        Assert.Equal(Bind(known).Evaluate(point).Gradient, read.Evaluate(point).Gradient);
    }

    private static IEnumerable<string> NamesOf(Func<Kind, bool> isWanted) =>
        Kind.All.Where(isWanted).Select(kind => kind.Name);

    private static IEnumerable<KnownCase> CasesOf(string kind, int maxSize) =>
        Enumerable
            .Range(0, int.MaxValue)
            .Where(seed => KnownCase.KindOf(seed).Name == kind)
            .Select(seed => new KnownCase(seed, maxSize));

    private static BoundModel Bind(KnownCase known) => Model.Compile(known.Posterior.Program).Bind(known.Data());

    /// <summary>
    /// Finds the mass below each true quantile by importance sampling, from the cells between some edges on each axis.
    /// </summary>
    private static void AssertMatchesIntegral(KnownCase known, double[][] edges, Func<double[], double[]> elementsAt)
    {
        BoundModel bound = Bind(known);
        var dice = new Dice(1);
        double[][] points = new double[PointsOfIntegral][];
        double[] weights = new double[PointsOfIntegral];
        for (int i = 0; i < PointsOfIntegral; i++)
        {
            double[][] cell = Array.ConvertAll(edges, axis => axis.AsSpan(dice.Below(axis.Length - 1), 2).ToArray());
            points[i] = Array.ConvertAll(cell, side => dice.Uniform(side[0], side[1]));
            double volume = cell.Aggregate(1.0, (product, side) => product * (side[1] - side[0]));
            weights[i] = volume * Math.Exp(bound.Evaluate(points[i]).LogDensity);
        }

        double total = weights.Sum();
        double effectivePoints = 1 / weights.Sum(weight => Math.Pow(weight / total, 2));
        Assert.InRange(effectivePoints, 400, PointsOfIntegral);

        double[][] elements = Array.ConvertAll(points, point => elementsAt(point));
        double[][] summands = Array.ConvertAll(elements, each =>
            each.Select((value, element) => known.Posterior.InContrast(element, value)).ToArray()
        );
        Assert.All(known.Contrasts, contrast =>
        {
            Reference truth = known.Posterior.Truth(contrast);
            double[] values = Array.ConvertAll(contrast.IsMarginal ? elements : summands, contrast.Of);
            foreach (double probability in (double[])[0.05, 0.3, 0.7, 0.95])
            {
                double quantile = truth.Quantile(probability);
                double mass = weights.Where((_, point) => values[point] < quantile).Sum() / total;
                double variance = probability * (1 - probability) * (1 / effectivePoints + 1 / truth.Draws);
                Assert.Equal(probability, mass, tolerance: 5 * Math.Sqrt(variance));
            }
        });
    }
}
