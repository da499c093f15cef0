using Sdgm.Data.Binding;
using static Sdgm.Tests.Tables;

namespace Sdgm.Tests;

public class WorkbookTests
{
    private const string Grouped = "N, J, g N 1..J, y N";

    [Theory]
    [InlineData("", "2020-01-02")]
    [InlineData("date1904='false'", "2020-01-02")]
    [InlineData("date1904='1'", "2024-01-03")]
    [InlineData("date1904='true'", "2024-01-03")]
    public void DatesFollowTheWorkbooksSystemInEitherDialect(string properties, string date) =>
        Assert.All([false, true], isStrict =>
        {
            byte[] bytes = new Workbooks { Properties = properties, IsStrict = isStrict }.With(
                Workbooks.Sheet("g;y|@43832;1.5")
            );
            DataSet data = Bind(Grouped, new(), bytes);
            Assert.Equal([date], data.Labels["J"]);
            data.Holds("y", 1.5);
        });

    [Fact]
    public void TimesKeepTheirFractionsOfASecond()
    {
        const double Second = 1.0 / 86400;
        byte[] stamps = Workbooks.Of($"g;y|@{43832 + 0.5 * Second};1|@{43832 + 0.25 * Second};2|@43832;3");
        Assert.Equal(
            ["2020-01-02", "2020-01-02 00:00:00.250", "2020-01-02 00:00:00.500"],
            Bind(Grouped, new(), stamps).Labels["J"]
        );
        Assert.Equal(
            ["06:00:00", "12:00:00.125"],
            Bind(Grouped, new(), Workbooks.Of($"g;y|~{0.5 + Second / 8};1|~0.25;2")).Labels["J"]
        );
    }

    [Fact]
    public void TheDecimalMarkAppliesToTextAndNotToStoredNumbers()
    {
        byte[] bytes = Workbooks.Of("y|'1.500|2.125|'0,5");
        Bind("N, y N", new() { DecimalMark = ',' }, bytes).Holds("y", 1500, 2.125, 0.5);
        Bind("N, y N", new(), bytes).Holds("y", 1500, 2.125, 0.5);
        Bind("N, y N", new(), Workbooks.Of("y|'1.500|2.125")).Holds("y", 1.5, 2.125);
    }

    [Theory]
    [InlineData("<row r='8000'><c r='XFD8000'/></row>")]
    [InlineData("<row r='1048576'><c r='XFD1048576' t='inlineStr'><is><t>end</t></is></c></row>")]
    public void AFarCellCostsLittle(string far)
    {
        byte[] bytes = new Workbooks().With(Workbooks.Sheet("y|1|2", far));
        long before = GC.GetAllocatedBytesForCurrentThread();
        DataSet data = Bind("N, y N", new(), bytes);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 20_000_000);
        data.Holds("y", 1, 2);
        data.Says("");
    }

    [Fact]
    public void MergedCellsAreNamed()
    {
        byte[] bytes = Workbooks.Of("g;y|a;1|;2|b;3#A2:A3");
        IsRefused("row 2, column 'g': the value is missing, because the cells A2:A3 are merged", () =>
            Bind(Grouped, new(), bytes)
        );
        Bind(Grouped, new() { DropMissing = true }, bytes).Says("A2:A3 are merged");
        Bind("N, y N", new(), bytes).Says("");
        Bind(Grouped, new(), Workbooks.Of("g;y|a;1;2#B1:C1")).Says("'y' stands in the merged cells B1:C1");
        Bind(Grouped, new(), Workbooks.Of("g;scores|;y;z|a;1;2#A1:A2#B1:C1")).Holds("y", 1);
    }

    [Fact]
    public void ATableOnALaterSheetIsFoundOrNamed()
    {
        DataSet data = Bind(Grouped, new(), Workbooks.Of("About this export", "g;y|a;1"));
        data.Holds("y", 1);
        data.Says("the sheet 'Tab2' was read");
        IsRefused("choose one of the sheets Tab2, Tab3 with Sheet", () =>
            Bind(Grouped, new(), Workbooks.Of("About", "g;y|a;1", "g;y|a;2"))
        );
        IsRefused("the sheet 'Tab2' has it", () =>
            Bind("N, K, y N, X N K", new ModelData().SetMatrix("X", "~ x"), Workbooks.Of("y|1", "y;x|1;2"))
        );
    }

    [Fact]
    public void AnEmptyRowIsReportedOrKept()
    {
        byte[] bytes = Workbooks.Of("y||1||3");
        Assert.Equal([2, 4], Assert.Single(Bind("N, y N", new(), bytes).Report.All).Lines);
        Bind("N, y N", new() { MissingAsNaN = true }, bytes).Holds("y", double.NaN, 1, double.NaN, 3);
    }

    [Fact]
    public void AChangedByteIsNoticed()
    {
        byte[] bytes = Workbooks.Of("y|777");
        bytes[bytes.AsSpan().IndexOf("777"u8)] = (byte)'8';
        IsRefused("does not match its CRC", () => Bind("N, y N", new(), bytes));
    }
}
