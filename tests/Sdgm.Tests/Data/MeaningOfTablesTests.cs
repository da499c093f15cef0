using Sdgm.Data.Binding;
using static Sdgm.Tests.Tables;

namespace Sdgm.Tests;

/// <summary>A table means what its owner meant, or a note says what was done.</summary>
public class MeaningOfTablesTests
{
    private const string Grouped = "N, J, g N 1..J";
    private const string Schools = "N, J, school N 1..J, y N, u J";

    [Theory]
    [InlineData("g|1.10|1.1|1.2", "", 2, 1, 3)]
    [InlineData("g|1|01|2", "leading zeros", 2, 1, 3)]
    [InlineData("g|700|700.0|300", "", 2, 2, 1)]
    [InlineData("g|1e+05|100000.00|1e-04|0.0001", "", 2, 2, 1, 1)]
    [InlineData("g;h|20,0;a|20;a|1,5;a|1.5;a", "", 2, 2, 1, 1)]
    [InlineData("g|1E2|100|2.000|2", "how a number is written", 3, 4, 2, 1)]
    [InlineData("g|2024-01-31T00:00:00Z|2024-01-31|2024-01-30 10:00:00.50|2024-01-30T10:00:00.5", "", 2, 2, 1, 1)]
    [InlineData("g|Vi\u1EC7t|Vie\u0302\u0323t", "accents", 2, 1)]
    [InlineData("g|\uD55C|\u1112\u1161\u11AB", "accents", 2, 1)]
    [InlineData("g|caf\u00E8|caf\u00E9", "", 1, 2)]
    [InlineData("g|cafe|cafe\u0301|th\u00E9", "", 1, 2, 3)]
    [InlineData("g|\uD560|\u1112\u1161\u11AB", "", 2, 1)]
    [InlineData("g|Ann|ann|Bo", "letter case", 1, 2, 3)]
    [InlineData("g|St Ann|St\u00A0Ann|Z", "spaces", 1, 2, 3)]
    [InlineData("g|Zo\u00EB|Zoe\u0308|A", "accents", 3, 2, 1)]
    [InlineData("g|01/02/2024|31/01/2024|30/12/2023", "", 3, 2, 1)]
    [InlineData("g|2/1/2024|1/31/2024|12/30/2023", "", 3, 2, 1)]
    [InlineData("g|Feb 2024|Jan 2024|Dec 2023", "", 3, 2, 1)]
    [InlineData("g|01/02/2024|02/01/2024|03/01/2024", "day or the month", 3, 1, 2)]
    [InlineData("g|low|medium|high", "high, low, medium", 2, 3, 1)]
    [InlineData("g|1|2|5", "renumbered", 1, 2, 3)]
    [InlineData("\"g\"|\"DE\"|\"NA\"|\"ZA\"", "quoted \"NA\"", 1, 2, 3)]
    public void LabelsAreTextInASensibleOrder(string table, string note, params int[] codes)
    {
        DataSet data = Bind(Grouped, new(), table);
        data.Holds("g", [.. codes]);
        data.Says(note);
    }

    [Fact]
    public void ListedLevelsGiveTheOrderAndKeepUnusedOnes()
    {
        DataSet data = Bind(Grouped, new ModelData().SetLevels("g", "low, 'so, so', high"), "g|high|low");
        data.Holds("g", 3, 1);
        data.Holds("J", 3);
        data.Says("");
        IsRefused("row 1, column 'g': 'top' is not among", () =>
            Bind(Grouped, new ModelData().SetLevels("g", "low"), "g|top")
        );
        IsRefused("levels are given for 'h'", () => Bind(Grouped, new ModelData().SetLevels("h", "low"), "g|low"));
    }

    [Fact]
    public void TwoLabelsAreZeroAndOne()
    {
        DataSet data = Bind("N, y N 0..1", new(), "y|dead|alive");
        data.Holds("y", 1, 0);
        data.Says("'alive' is read as 0");
        IsRefused("has 3", () => Bind("N, y N 0..1", new(), "y|a|b|c"));
    }

    [Theory]
    [InlineData("school,u|c,30|a,10|b,20")]
    [InlineData("u,school_id|20,b|30,c|10,a")]
    [InlineData("name,u|c,30|b,20|a,10")]
    public void GroupsAreJoinedByTheirLabels(string schools)
    {
        DataSet data = Bind(Schools, new(), "school,y|b,1|a,2|b,3", schools);
        data.Holds("school", 2, 1, 2);
        data.Holds("u", 10, 20, 30);
        data.Says("");
    }

    [Fact]
    public void GroupsThatCannotBeJoinedAreNamed()
    {
        IsRefused("'d' is not among the groups", () => Bind(Schools, new(), "school,y|d,1", "school,u|a,1"));
        IsRefused("'a' has an earlier row", () => Bind(Schools, new(), "school,y|a,1", "school,u|a,1|a,2"));
        IsRefused("would shift", () => Bind(Schools, new() { DropMissing = true }, "school,y|1,1", "u|NA|2"));
        Bind(Schools, new(), "school,y|1,1", "u|5|2").Says("by position");
    }

    [Fact]
    public void DroppedRowsTakeTheirPartnersWithThem()
    {
        DataSet data = Bind(Schools, new() { DropMissing = true }, "school,y|1,5|3,6|2,7", "id,u|1,10|2,NA|3,30");
        data.Holds("y", 5, 6);
        data.Holds("school", 1, 2);
        data.Holds("u", 10, 30);

        data = Bind("N, x N, y N", new() { DropMissing = true }, "id,x|a,1|b,NA|c,3", "id,y|c,30|b,20|a,NA");
        data.Holds("x", 3);
        data.Holds("y", 30);
    }

    [Fact]
    public void NewDataGetsTheDummiesAndScalesOfTheOld()
    {
        const string Both = "N, M, K, y N, w M, X N K, Z M K";
        static ModelData Matrices() =>
            new ModelData().SetMatrix("X", "~ f + scale(x)").SetMatrix("Z", "~ f + scale(x)");
        const string Old = "f,x,y|a,1,0|b,2,0|c,3,0";
        Bind(Both, Matrices(), Old, "f,x,w|c,5,0").Holds("Z", 1, 0, 1, 3);
        IsRefused("'d' is not among the levels", () => Bind(Both, Matrices(), Old, "f,x,w|d,5,0"));
    }

    [Theory]
    [InlineData("g;y|1.1;1,250|1.2;2,375", "", 1.25, 2.375)]
    [InlineData("g\ty\tz|a\t1.234\t0,5|b\t987\t1", "decimal mark", 1234.0, 987.0)]
    [InlineData("g,y|a,1|,|b,3", "every value of this row is missing", 1.0, 3.0)]
    [InlineData("g,y|a,1|g,y|b,3|,", "header comes again", 1.0, 3.0)]
    [InlineData("g,y|a,1|b,3|Total,4", "total of the others", 1.0, 3.0)]
    [InlineData("g,y|a,1|b,3|Mean,2", "looks like a total", 1.0, 3.0, 2.0)]
    [InlineData("g,y|a,1|b,3|c,4", "", 1.0, 3.0, 4.0)]
    [InlineData("g,y|1,a,1|2,b,3", "one field more", 1.0, 3.0)]
    [InlineData("\"g\" \"y\"|\"1\" \"a b\" 1.5|\"2\" \"c\" 2", "", 1.5, 2.0)]
    [InlineData("g\ty|85\ta\t1.5|86\tb\t2", "row names", 1.5, 2.0)]
    [InlineData("g,y|Fiat,a,1.5|Volvo,b,2", "row names", 1.5, 2.0)]
    [InlineData("  g    y|  a  1.5|  c    2", "", 1.5, 2.0)]
    [InlineData("[{\"g\": \"a\", \"y\": 1.5},|{\"y\": 2e3, \"z\": [1], \"g\": \"b\"}]", "", 1.5, 2000.0)]
    public void RowsAndNumbersAreReadAsMeant(string table, string note, params double[] y)
    {
        DataSet data = Bind($"{Grouped}, y N", new(), table);
        data.Holds("y", y);
        data.Says(note);
    }

    [Theory]
    [InlineData("y|85\t1.5|86\t2", 1.5, 2.0)]
    [InlineData("\"y\"|\"85\" 1.5|\"86\" 2", 1.5, 2.0)]
    [InlineData("y|1 1.5|2 2", 1.5, 2.0)]
    [InlineData("y|1 250|2 500", 1250.0, 2500.0)]
    [InlineData("y|1,5|2,25", 1.5, 2.25)]
    public void OneColumnMayHaveRowNames(string table, params double[] y) => Bind("N, y N", new(), table).Holds("y", y);

    [Fact]
    public void OneStrayByteLeavesTheOtherLabelsAlone()
    {
        DataSet data = Bind(
            Grouped,
            new(),
            [
                [.. "g\nZoë\nRen"u8, 0xE9, (byte)'\n'],
            ]
        );
        Assert.Equal(["René", "Zoë"], data.Labels["J"]);
        data.Says(":3: the file mixes UTF-8");
    }
}
