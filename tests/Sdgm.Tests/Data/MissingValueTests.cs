using Sdgm.Data.Binding;
using Sdgm.Data.Values;
using static Sdgm.Tests.Tables;

namespace Sdgm.Tests;

public class MissingValueTests
{
    private const double Gap = double.NaN;

    [Theory]
    [InlineData("t,y|1,NA|2,2|3,|4,4")]
    [InlineData("t,y|,|2,2|,|4,4")]
    [InlineData("y||2||4||")]
    [InlineData("y|\"\"|2|\"\"|4")]
    [InlineData("t;y|1;#DIV/0!|2;2,0|3;<NA>|4;4")]
    [InlineData("[{\"y\": null}, {\"y\": 2}, {}, {\"y\": 4}]")]
    [InlineData("{\"N\": 4, \"y\": [null, 2, \"NA\", 4]}")]
    [InlineData("N <- 4|y <- c(NA, 2, NA_real_, 4)")]
    public void GapsKeepTheirPlacesAsNaNInEveryFormat(string file)
    {
        DataSet data = Bind("N, y N", new() { MissingAsNaN = true }, file);
        Assert.Equal([Gap, 2, Gap, 4], data.Read("y", 1, isInteger: false, [4]).ToArray());
        data.Says("");
    }

    [Fact]
    public void TheErrorNamesTheOptionOnlyWhereItHelps()
    {
        IsRefused("MissingAsNaN", () => Bind("N, y N", new(), "y|\"\"|2"));
        Assert.Contains("MissingAsNaN", Bind("y 2", new(), "{\"y\": [null, 2]}").Values["y"].Fault);
        Assert.DoesNotContain("nan", Assert.Throws<DataException>(() => Bind("N, k N 0..9", new(), "k|NA|2")).Message);
        IsRefused("an int or a label cannot be NaN", () =>
            Bind("N, k N 0..9", new() { MissingAsNaN = true }, "k|NA|2")
        );
        Assert.NotNull(Bind("k 2 0..9", new() { MissingAsNaN = true }, "{\"k\": [null, 2]}").Values["k"].Fault);
    }

    [Fact]
    public void CategoriesThatAreNumbersHaveNaNUnlessTheyAreCoded()
    {
        static ModelData Doses() =>
            new ModelData { MissingAsNaN = true }.AddTable(
                new ModelTable("doses").AddCategories("y", ["2.5", null, "1"], ["2.5", "1"])
            );
        static DataSet Read(string declarations, ModelData data) =>
            DataBinder.Bind(data.Request, Declare(declarations));

        Read("N, y N", Doses()).Holds("y", 2.5, Gap, 1);
        Read("N, K, X N K", Doses().SetMatrix("X", "0 + I(2 * y)")).Holds("X", 5, Gap, 2);
        IsRefused("cannot be NaN", () => Read("N, K, X N K", Doses().SetMatrix("X", "~ y")));
        IsRefused("cannot be NaN", () => Read("N, J, y N 1..J", Doses()));
    }

    [Fact]
    public void WithBothOptionsOnlyRowsThatCannotHoldNaNGo()
    {
        ModelData options = new ModelData { MissingAsNaN = true, DropMissing = true }.SetMatrix(
            "X",
            "~ f + scale(y) + I(y > 2)"
        );
        DataSet data = Bind("N, K, y N, X N K", options, "f,y|a,1|,9|b,NA|b,2|a,3");
        data.Holds("y", 1, Gap, 2, 3);
        data.Holds("X", 1, 0, -1, 0, 1, 1, Gap, Gap, 1, 1, 0, 0, 1, 0, 1, 1);
        Assert.Equal([3], Assert.Single(data.Report.All).Lines);
    }

    [Theory]
    [InlineData("x,y|,|1,2", 2)]
    [InlineData("x,y|1,2|,", 3)]
    [InlineData("y||2|", 2)]
    public void NoEmptyRowIsSkippedUnseen(string table, int line)
    {
        Note note = Assert.Single(Bind("N, y N", new(), table).Report.All);
        Assert.Equal(NoteKind.SkippedRows, note.Kind);
        Assert.Equal([line], note.Lines);
    }
}
