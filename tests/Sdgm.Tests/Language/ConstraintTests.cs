using MathNet.Numerics.LinearAlgebra;
using Sdgm.Data.Binding;

namespace Sdgm.Tests;

public class ConstraintTests
{
    // Each declaration, with the elements that determine the rest.
    public static TheoryData<string, string> Declarations =>
        new()
        {
            { "vector<lower=[0, negative_infinity()]', upper=[positive_infinity(), 2]'>[2]", "1 2" },
            { "array[2] real<lower=-1, upper=3>", "1 2" },
            { "matrix<offset=2, multiplier=3>[1, 2]", "1,1 1,2" },
            { "ordered[3]", "1 2 3" },
            { "array[2] positive_ordered[2]", "1,1 1,2 2,1 2,2" },
            { "simplex[4]", "1 2 3" },
            { "cholesky_factor_corr[4]", "2,1 3,1 3,2 4,1 4,2 4,3" },
            { "corr_matrix[4]", "2,1 3,1 3,2 4,1 4,2 4,3" },
            { "cholesky_factor_cov[3, 2]", "1,1 2,1 2,2 3,1 3,2" },
            { "cov_matrix[3]", "1,1 2,1 2,2 3,1 3,2 3,3" },
            { "row_stochastic_matrix[2, 3]", "1,1 1,2 2,1 2,2" },
            { "column_stochastic_matrix[3, 2]", "1,1 2,1 1,2 2,2" },
            { "sum_to_zero_vector[4]", "" },
            { "sum_to_zero_matrix[3, 4]", "" },
        };

    [Theory]
    [MemberData(nameof(Declarations))]
    public void TransformMeetsItsConstraintHasItsJacobianAndInverts(string declared, string determining)
    {
        CompiledModel model = Load(
            $"parameters {{ {declared} x; }} transformed parameters {{ {declared} again = x; }}"
        );
        double[] point = [.. Enumerable.Range(0, model.Dimension).Select(i => Math.Sin(3 * i + 1))];
        Numerical.AllHold(model);

        string[] names =
        [
            .. determining.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(indexes => $"x[{indexes}]"),
        ];
        double Moved(string name, int coordinate, double step) =>
            Outputs(model, [.. point.Select((x, i) => i == coordinate ? x + step : x)])[name];
        double logJacobian =
            names.Length == 0
                ? 0
                : Math.Log(
                    Math.Abs(
                        Matrix<double>
                            .Build.Dense(names.Length, names.Length, (i, j) =>
                                (Moved(names[i], j, 1e-5) - Moved(names[i], j, -1e-5)) / 2e-5
                            )
                            .Determinant()
                    )
                );
        Near(logJacobian, Evaluate(model, point).Value, 1e-7);

        VariableLayout x = model.Outputs[0];
        var outputs = Outputs(model, point);
        var given = new DataSet();
        given.Add(
            "x",
            new(
                [
                    .. Enumerable
                        .Range(0, x.Length)
                        .Select(i => outputs[(x with { ColumnMajorAxes = 0 }).ElementName(i)]),
                ],
                x.Sizes,
                "init"
            )
        );
        Assert.All(model.Unconstrain(given).Zip(point), pair => Near(pair.Second, pair.First, 1e-10));
    }

    [Fact]
    public void BoundsMayDependOnParameters()
    {
        CompiledModel model = Load(
            "parameters { real a; real<lower=a, upper=a + exp(a)> b; unit_vector[2] u; } model { b ~ normal(u[1], 1); }"
        );
        Numerical.AllHold(model);
        Assert.Equal([1, 1 + Math.E / 2, 0.6, 0.8], Outputs(model, 1, 0, 3, 4).Values, (a, b) =>
            Math.Abs(a - b) < 1e-14
        );
    }

    [Fact]
    public void CoordinatesRunThroughArraysByRowAndMatricesByColumn() =>
        Assert.Equal(
            ["a[1,1]", "a[1,2]", "a[2,1]", "a[2,2]", "m[1,1,1]", "m[1,2,1]", "m[1,1,2]", "m[1,2,2]", "L[1]"],
            Enumerable
                .Range(0, 9)
                .Select(i =>
                    VariableLayout.ElementName(
                        Load(
                            "parameters { array[2, 2] real a; array[1] matrix[2, 2] m; cholesky_factor_corr[2] L; }"
                        ).Parameters,
                        i
                    )
                )
        );

    [Theory]
    [InlineData(
        "array[2, 2] int<lower=0, upper=1> x",
        "[[0, 1], [2, 0]]",
        "x[2,1] is 2, but is declared to be at most 1"
    )]
    [InlineData("real<lower=0> x", "NaN", "x is NaN, but is declared to be at least 0")]
    [InlineData("array[2] simplex[2] x", "[[0.5, 0.5], [0.5, 0.6]]", "x[2] is declared simplex")]
    [InlineData("ordered[2] x", "[1, 1]", "strictly increasing")]
    [InlineData("cov_matrix[2] x", "[[1, 2], [2, 1]]", "positive definite")]
    [InlineData("corr_matrix[2] x", "[[1, 0.2], [0.3, 1]]", "symmetric")]
    [InlineData("cholesky_factor_cov[2] x", "[[1, 2], [0, 1]]", "lower triangular")]
    public void DataThatBreaksItsDeclarationIsNamed(string declaration, string value, string cause)
    {
        string message = Failure(() => Bind($"data {{\n{declaration};\n}}", $"{{\"x\": {value}}}"));
        Assert.StartsWith("model.sdgm:2:", message);
        Assert.Contains(cause, message);
    }
}
