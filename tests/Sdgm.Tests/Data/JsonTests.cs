namespace Sdgm.Tests;

public class JsonTests
{
    [Theory]
    [InlineData("array[2] int", "[10.0, 1e6]", new double[] { 10, 1e6 })]
    [InlineData("vector[1]", "3000000000", new double[] { 3e9 })]
    [InlineData("int", "[7]", new double[] { 7 })]
    [InlineData("array[0, 3] real", "[]", new double[0])]
    [InlineData("matrix[2, 0]", "[[], []]", new double[0])]
    [InlineData("matrix[2, 3]", "[[1, 2, 3], [4, 5, 6]]", new double[] { 1, 4, 2, 5, 3, 6 })]
    [InlineData(
        "vector[5]",
        "[\"NaN\", \"Inf\", \"-Inf\", \"Infinity\", \"-Infinity\"]",
        new[]
        {
            double.NaN,
            double.PositiveInfinity,
            double.NegativeInfinity,
            double.PositiveInfinity,
            double.NegativeInfinity,
        }
    )]
    [InlineData(
        "vector[5]",
        "[NaN, Inf, -Inf, Infinity, -Infinity]",
        new[]
        {
            double.NaN,
            double.PositiveInfinity,
            double.NegativeInfinity,
            double.PositiveInfinity,
            double.NegativeInfinity,
        }
    )]
    public void ValuesAreReadByTheirDeclaredType(string type, string json, double[] expected) =>
        Assert.Equal(
            expected,
            Outputs(
                Load(
                    $"data {{ {type} x; vector[0] absent; }} generated quantities {{ {type} y = x; }}",
                    $"{{\"note\": \"Inf \\\" NaN\", \"other\": {{\"a\": [null]}}, \"x\": {json}}}"
                )
            ).Values
        );

    [Theory]
    [InlineData("array[2] int", "{\"size\": [1, 1.5]}", "size[2] is 1.5")]
    [InlineData("int", "{\"size\": 3000000000}", "no int is that large")]
    [InlineData("matrix[2, 3]", "{\"size\": [[1, 2], [3, 4], [5, 6]]}", "transposed")]
    [InlineData("vector[3]", "{\"size\": [1, 2]}", "declared to hold 3 values, but")]
    [InlineData("matrix[2, 2]", "{\"size\": [[1, 2], [3]]}", "ragged: it has 1 values at [2]")]
    [InlineData("matrix[2, 2]", "{\"size\": [[1, 2], 3]}", "mixes numbers and arrays")]
    [InlineData("vector[2]", "{\"size\": [1, null]}", "a missing value at [2]")]
    [InlineData("real", "{\"Size\": 1}", "is 'Size' meant for it?")]
    [InlineData("real", "{\"size\": 1, \"size\": 2}", "given twice")]
    [InlineData("real", "{\n\"size\": 1 \"y\": 2}", "data.json:2:11: this is not valid JSON")]
    [InlineData("real", "[1]", "expected a JSON object")]
    public void WhatDoesNotFitIsNamed(string type, string json, string cause) =>
        Assert.Contains(cause, Failure(() => Bind($"data {{ {type} size; }}", json)));
}
