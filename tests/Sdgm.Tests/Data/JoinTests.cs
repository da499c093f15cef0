using Sdgm.Data.Binding;
using static Sdgm.Tests.Tables;

namespace Sdgm.Tests;

public class JoinTests
{
    private const string Beside = "N, y N, x N";
    private const string Visits = "subject,day,y|a,1,1|a,2,2|b,1,3|b,2,4";
    private const string Clinics = "id,clinic,x|1,a,10|2,b,20|3,c,30";

    [Theory]
    [InlineData("subject,day,x|b,2,40|b,1,30|a,2,20|a,1,10", "")]
    [InlineData("x,DAY,subject|20,2.0,a|10,1.0,a|40,2.0,b|30,1.0,b", "")]
    [InlineData("subject,x|a,10|a,20|b,30|b,40", "")]
    [InlineData("x|10|20|30|40", "")]
    public void TablesOfOneHeightAreMatchedOnAllTheirKeys(string other, string note)
    {
        DataSet data = Bind(Beside, new(), Visits, other);
        data.Holds("x", 10, 20, 30, 40);
        data.Says(note);
    }

    [Theory]
    [InlineData("subject,x|b,30|b,40|a,10|a,20", "cannot stand side by side, since 'subject' is 'a' at")]
    [InlineData("subject,day,x|a,1,10|a,2,20|b,1,30|c,2,40", "'subject' is 'b' and 'day' is '2'")]
    [InlineData("subject,day,x|a,1,10|a,1,20|b,1,30|b,2,40", "cannot stand side by side")]
    [InlineData("x|10|NA|20|30|40", "as 5 by the rows of")]
    public void TablesWhoseKeysDisagreeAreRefused(string other, string cause) =>
        IsRefused(cause, () => Bind(Beside, new() { DropMissing = true }, Visits, other));

    [Fact]
    public void KeysThatGainsayEachOtherAreNamed()
    {
        IsRefused("by 'row' or by 'id'", () => Bind(Beside, new(), "row,id,y|1,a,1|2,b,2", "row,id,x|1,b,20|2,a,10"));
        Bind(Beside, new(), ",y|1,1|2,2", ",x|2,20|1,10").Says("the row names in their first columns differ");
    }

    [Theory]
    [InlineData("t,y|1.50,1|1.50,2", "t,x|1.5,10|1.5,20", "")]
    [InlineData("t,y|0.30000000000000004,1|2,2", "t,x|0.3,10|2,20", "")]
    [InlineData("t,y|0.50,1|1.50,2", "t,x|1.5,20|0.5,10", "which takes '1.50' for '1.5' in 't'")]
    [InlineData("id,y|007,1|008,2", "id,x|8,20|7,10", "which takes '008' for '8' in 'id'")]
    [InlineData("id,y|1.1,1|1.10,2", "id,x|1.10,20|1.1,10", "")]
    public void TwoTablesMayWriteOneNumberDifferently(string first, string second, string note)
    {
        DataSet data = Bind(Beside, new(), first, second);
        data.Holds("x", 10, 20);
        data.Says(note);
    }

    [Theory]
    [InlineData("site,g,y|A,1,1|A,1,2|B,2,3", "were joined by 'g', though 'site' is 'A'")]
    [InlineData("site,g,y|B,1,1|B,1,2|A,2,3", "")]
    [InlineData("site,g,y|A,1,1|B,1,2|A,2,3", "")]
    public void AColumnThatIsFixedWithinGroupsShouldAgreeWithTheirTable(string rows, string note) =>
        Bind("N, J, y N, g N 1..J, u J", new(), rows, "site,g,u|A,2,20|B,1,10").Says(note);

    [Fact]
    public void ALookUpPrefersTheGroupingToAChanceKey()
    {
        const string Rows = "id,clinic,w|1,c,0|1,c,0|2,a,0|3,b,0";
        DataSet data = LookUp("clinic", new(), Rows, Clinics);
        data.Holds("u", 30, 30, 10, 20);
        data.Says("were joined by 'clinic', though 'id' is '1'");
        IsRefused("by 'id' or by 'clinic'", () => LookUp(null, new(), Rows, Clinics));
    }

    [Fact]
    public void ALookUpUsesSeveralColumnsAndEachTablesOwnStyle()
    {
        DataSet data = LookUp(
            null,
            new(),
            "site,year,w|b,1,0.5|a,2,1|a,1,1|b,1,1",
            "site;year;x|a;1;1,5|a;2;2.000,5|b;1;3,125"
        );
        data.Holds("u", 3.125, 2000.5, 1.5, 3.125);
        data.Says("");
    }

    [Fact]
    public void ARowWithNoPartnerIsNamed()
    {
        const string Rows = "clinic,w|a,0|b,0|z,0|c,0";
        IsRefused("has no row where 'clinic' is 'z'", () => LookUp("clinic", new(), Rows, Clinics));
        LookUp("clinic", new() { DropMissing = true }, Rows, Clinics).Says("has no row where 'clinic' is 'z'");
        IsRefused("repeats there", () => LookUp("clinic", new(), Rows, "clinic,x|a,1|a,2"));
        IsRefused("file1:3: row 2, column 'x': 'two' is not", () =>
            LookUp("clinic", new(), "clinic,w|b,0|a,0|b,0", "clinic,x|a,1|b,two")
        );
    }

    [Fact]
    public void ATableOfGroupsMayHaveAKeyOfTwoColumns()
    {
        var options = new ModelData();
        options.Request.Recipes.Add(new("g", "site:plot") { IsInProgram = true });
        DataSet data = Bind(
            "N, J, g N 1..J, y N, u J",
            options,
            "site,plot,y|a,1,0|a,2,0|b,1,0|b,1,0",
            "site,plot,u|b,1,3|a,2,2|a,1,1"
        );
        data.Holds("u", 1, 2, 3);
        data.Says("");
    }

    [Fact]
    public void AKeyThatMayFitByChanceIsNamed() =>
        Bind("N, J, g N 1..J, u J", new(), "g|1|2|2", "rank,u|2,5|1,6").Says("by its column 'rank'");

    private static DataSet LookUp(string? grouping, ModelData options, params string[] tables)
    {
        options.Request.Recipes.Add(new("u", "x") { IsInProgram = true });
        options.Request.Recipes.Add(new("v", "w") { IsInProgram = true });
        if (grouping is not null)
            options.Request.Recipes.Add(new("g", grouping) { IsInProgram = true });
        return Bind(grouping is null ? "N, u N, v N" : "N, J, u N, v N, g N 1..J", options, tables);
    }
}
