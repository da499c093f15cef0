using Sdgm.Results.Statistics;
using Sdgm.Runtime;

namespace Sdgm.Tests;

public class KernelTests
{
    public static TheoryData<int> Widths => [0, 1, 3, 4, 5, 8, 9, 19];

    [Theory]
    [MemberData(nameof(Widths))]
    public void MatrixProductsMatchTheirDefinitions(int width) => Assert.All(Enumerable.Range(0, 11), rows =>
        {
            double[] matrix = Loops.Numbers(rows * width, i => Math.Sin(i + 1));
            double[] scalars = Loops.Numbers(rows + width, i => Math.Cos(i));
            LaneArray values = RandomPoints(width + 2, 1, 1);
            LaneArray factors = RandomPoints(rows, 2, 1);
            LaneArray results = new(rows);
            LaneArray totals = new(width);
            double[] transpose = LaneMatrix.TransposeBuffer(width + 2);
            double[] sums = new double[rows * width + 4];
            double[] products = new double[rows];
            double[] rowSums = new double[width];
            LaneMatrix.Apply(matrix, values.Span[2..], results.Span);
            LaneMatrix.AddRows(matrix, factors.Span, totals.Span);
            LaneMatrix.Transpose(values.Numbers, transpose);
            LaneMatrix.SumProducts(factors.Span, transpose, sums.AsSpan(0, rows * width));
            Dense.AddProducts(-2, matrix, scalars.AsSpan(0, width), products);
            Dense.AddRows(-2, matrix, scalars.AsSpan(0, rows), rowSums);

            for (int row = 0; row < rows; row++)
            {
                Near(
                    Loops.Sum(width, column => matrix[row * width + column] * values[column + 2][5]),
                    results[row][5],
                    1e-13
                );
                Near(
                    Loops.Sum(width, column => -2 * matrix[row * width + column] * scalars[column]),
                    products[row],
                    1e-13
                );
            }

            for (int column = 0; column < width; column++)
            {
                Near(Loops.Sum(rows, row => matrix[row * width + column] * factors[row][5]), totals[column][5], 1e-13);
                Near(Loops.Sum(rows, row => -2 * matrix[row * width + column] * scalars[row]), rowSums[column], 1e-13);
            }

            Assert.All(Enumerable.Range(0, sums.Length), i =>
                Near(i < rows * width ? (factors[i / width] * values[i % width + 2]).Sum() : 0, sums[i], 1e-13)
            );
        });

    [Fact]
    public void LanesRoundASineAsTheScalarFunctionDoes() => Assert.All(Enumerable.Range(1, 2000), step =>
        {
            double angle = 0.0137 * step;
            Assert.Equal(Math.Sin(angle), LaneMath.Sin(angle)[0]);
            Assert.Equal(Math.Cos(angle), LaneMath.Cos(angle)[0]);
        });

    [Fact]
    public void SelectionGivesTheQuantilesThatSortingDoes() => Assert.All(Enumerable.Range(1, 300), count =>
        {
            var random = new Random(count);
            double[] probabilities = [0.05, 0.5, 0.95];
            double[] few = [double.NegativeInfinity, -0.0, 0, 1, double.PositiveInfinity];
            double[] values = Loops.Numbers(count, i => (count % 4) switch
                {
                    0 => random.NextDouble(),
                    1 => few[random.Next(few.Length)],
                    2 => -i,
                    _ => 7,
                });
            double[] sorted = [.. values.Order()];
            Assert.True(Ordering.Select(values, probabilities));
            Assert.Equal(
                probabilities.Select(p => Ordering.Quantile(sorted, p)),
                probabilities.Select(p => Ordering.Quantile(values, p))
            );
            values[count / 2] = double.NaN;
            Assert.False(Ordering.Select(values, probabilities));
        });
}
