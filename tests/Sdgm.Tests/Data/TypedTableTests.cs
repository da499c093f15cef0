using System.Text;
using Apache.Arrow;
using Apache.Arrow.Ipc;
using Apache.Arrow.Types;
using Sdgm.Data.Binding;
using Sdgm.Data.Values;
using static Sdgm.Tests.Tables;

namespace Sdgm.Tests;

/// <summary>
/// Tables in memory, in Parquet and in Arrow. pandas wrote the fixtures, from the table of <see cref="InMemory"/>.
/// </summary>
public class TypedTableTests
{
    private const string Declarations =
        "N, J, T, I, K, y N, count N 0..9, ok N 0..1, dose N 1..J, day N 1..T, id N 1..I, X N K";

    private const string Text = """
        y,count,ok,dose,day,stamp,site,id,code
        1.125,3,TRUE,high,2024-02-01,2024-01-31T10:00:00.5,Zoë,9007199254740993,10
        -2e-7,0,FALSE,low,2023-12-30,2024-01-31T10:00:00.25,b,9007199254740992,2
        NA,1,TRUE,low,2024-02-01,2024-01-31T10:00:00,b,1,2
        4,NA,TRUE,high,2024-02-01,2024-01-31T10:00:00,b,1,2
        5,7,TRUE,low,2024-01-31,2024-01-31T10:00:00,Zoë,1,10
        """;

    private static readonly string[] Doses = ["low", "medium", "high"];

    private static ModelTable InMemory
    {
        get
        {
            var ten = new DateTime(2024, 1, 31, 10, 0, 0);
            return new ModelTable("visits")
                .Add("y", [1.125, -2e-7, double.NaN, 4, 5])
                .Add<int?>("count", [3, 0, 1, null, 7])
                .Add("ok", [true, false, true, true, true])
                .AddCategories("dose", ["high", "low", "low", "high", "low"], Doses)
                .Add<DateOnly>(
                    "day",
                    [new(2024, 2, 1), new(2023, 12, 30), new(2024, 2, 1), new(2024, 2, 1), new(2024, 1, 31)]
                )
                .Add("stamp", [ten.AddSeconds(0.5), ten.AddSeconds(0.25), ten, ten, ten])
                .Add("site", ["Zoë", "b", "b", "b", "Zoë"])
                .Add("id", [9007199254740993, 9007199254740992, 1, 1, 1])
                .Add("code", ["10", "2", "2", "2", "10"]);
        }
    }

    public static TheoryData<string> Forms => ["memory", "visits.parquet", "visits.feather"];

    [Theory]
    [MemberData(nameof(Forms))]
    public void ATypedTableMeansWhatItsTextDoes(string form)
    {
        static ModelData Options() => new ModelData { DropMissing = true }.SetMatrix("X", "~ dose + site + ok + stamp");
        DataSet expected = Bind(Declarations, Options().SetLevels("dose", Doses), Text);
        DataSet found = DataBinder.Bind(With(form, Options()).Request, Declare(Declarations));

        Assert.Equal(expected.Values.Keys, found.Values.Keys);
        Assert.All(expected.Values, pair => found.Holds(pair.Key, pair.Value.Numbers));
        Assert.All(["J", "T", "I"], size => Assert.Equal(expected.Labels[size], found.Labels[size]));
        found.Holds("dose", 3, 1, 1);
        found.Holds("id", 3, 2, 1);
        Assert.Equal("stamp2024-01-31 10:00:00.500", found.Labels["K"][^1]);
        Assert.Equal([3, 4], found.Report.All.Single(note => note.Kind == NoteKind.DroppedRows).Lines);
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void TypesAndTheUsersOptionsComeBeforeGuesses(string form)
    {
        ModelData options = new ModelData { DecimalMark = ',', MissingAsNaN = true }
            .SetMatrix("X", "~ code")
            .SetLevels("dose", "high, low");
        DataSet data = DataBinder.Bind(With(form, options).Request, Declare("N, J, K, y N, dose N 1..J, X N K"));
        data.Holds("y", 1.125, -2e-7, double.NaN, 4, 5);
        data.Holds("dose", 1, 2, 2, 1, 2);
        Assert.Equal(["(Intercept)", "code10"], data.Labels["K"]);
        IsRefused(": row 3, column 'y': the value is missing", () =>
            DataBinder.Bind(With(form, new()).Request, Declare("N, y N"))
        );
    }

    [Fact]
    public void AFormulaReadsATableInMemoryAsInAFile()
    {
        using var folder = new Folder();
        ModelData file = new ModelData { DropMissing = true }
            .AddFile(folder.Write("visits.csv", Text))
            .SetLevels("dose", Doses);
        ModelData memory = new ModelData { DropMissing = true }.AddTable(InMemory);
        static BoundModel Bound(ModelData data) => Model.FromFormula("y ~ dose + (1 | site)", data).Bind(data);
        double[] point = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6];
        Assert.Equal(Bound(file).Evaluate(point).Gradient, Bound(memory).Evaluate(point).Gradient);

        DataWarning warning = Assert.Single(Bound(memory).DataWarnings);
        Assert.Equal(
            (DataWarningKind.DroppedRows, "visits", 3),
            (warning.Kind, warning.Source, Assert.Single(warning.Lines))
        );
        Assert.Equal([warning.Message], Bound(memory).Warnings);
    }

    [Fact]
    public void AnErrorGivesItsPlaceAsData()
    {
        static DataPlace? PlaceOfError(ModelData data) =>
            Assert.Throws<SdgmException>(() => Model.FromFormula("y ~ ok", data).Bind(data)).DataPlace;
        static ModelData Streamed(string text) =>
            new ModelData().AddStream(new MemoryStream(Encoding.UTF8.GetBytes(text)), "piped");
        Assert.Equal(new("visits", 3, "y"), PlaceOfError(new ModelData().AddTable(InMemory)));
        Assert.Equal(new("piped", 4, "ok"), PlaceOfError(Streamed("y,ok\n1,2\n2,3\n3,Inf\n")));
        Assert.Equal(new("piped", 3, null), PlaceOfError(Streamed("y,ok\n1,2\n2,3,4\n3,1\n")));
        Assert.Equal(new("piped", null, "y"), PlaceOfError(Streamed("y,ok\n1,2\n1,3\n")));
    }

    [Fact]
    public void TheKindsOfWarningsAreThoseOfNotes() =>
        Assert.Equal(Enum.GetNames<NoteKind>(), Enum.GetNames<DataWarningKind>());

    [Fact]
    public void CategoriesOrderAResponseAndATableOfGroups()
    {
        ModelTable rows = new ModelTable()
            .AddCategories("g", ["b", "NA", "b"], ["unused", "b", "NA"])
            .AddCategories("y", ["dead", "alive", "dead"], ["dead", "alive"])
            .AddCategories("won", ["1", "0", "1"], ["1", "0"]);
        ModelTable groups = new ModelTable().Add("g", ["NA", "b"]).Add("u", [10, 20]);
        DataSet data = DataBinder.Bind(
            new ModelData().AddTable(rows).AddTable(groups).Request,
            Declare("N, J, y N 0..1, won N 0..1, g N 1..J, u J")
        );
        data.Holds("y", 0, 1, 0);
        data.Holds("won", 1, 0, 1);
        data.Holds("u", 20, 10);
    }

    [Fact]
    public void AColumnThatDoesNotFitIsRefusedAtOnce()
    {
        static void Refuses(string cause, Func<ModelTable, object> add) =>
            Assert.Contains(
                cause,
                Assert.Throws<ArgumentException>(() => add(new ModelTable().Add("y", [1, 2]))).Message
            );
        Refuses("already has a column 'y'", table => table.Add("y", [1, 2]));
        Refuses("'x' has 1 rows, and 'y' has 2", table => table.Add("x", [1]));
        Refuses("Row 2 of 'x' is a Version", table => table.Add<object>("x", [1, new Version()]));
        Refuses("'c', which is not among its levels", table => table.AddCategories("g", ["a", "c"], ["a", "b"]));
        Refuses("'a' of 'g' is empty or repeated", table => table.AddCategories("g", ["a", "a"], ["a", "a"]));
    }

    [Theory]
    [InlineData("visits.parquet")]
    [InlineData("visits.feather")]
    public void ACutFileIsRefusedAndANestedColumnNamed(string name)
    {
        byte[] bytes = File.ReadAllBytes(Fixture(name));
        for (int length = 8; length < bytes.Length; length += 211)
            IsRefused("cut short", () => Bind("N, site N", new(), bytes[..length]));
        IsRefused("the column 'list' holds values of the type list", () => Bind("N, list N", new(), bytes));
    }

    [Fact]
    public void AnArrowStreamIsReadToItsEndOrNotAtAll()
    {
        using RecordBatch batch = new RecordBatch.Builder()
            .Append("y", false, column => column.Double(values => values.Append(1.5)))
            .Build();
        using var bytes = new MemoryStream();
        using var writer = new ArrowStreamWriter(bytes, batch.Schema);
        writer.WriteRecordBatch(batch);
        byte[] cut = bytes.ToArray();
        writer.WriteRecordBatch(batch);
        writer.WriteEnd();
        Bind("N, y N", new(), bytes.ToArray()).Holds("y", 1.5, 1.5);
        IsRefused("cut short", () => Bind("N, y N", new(), cut));
    }

    [Fact]
    public void TimesStayApartAndInOrderToTheNanosecond()
    {
        ArrowBuffer counts = new ArrowBuffer.Builder<long>()
            .AppendRange([500_000_000, 250_000_001, 250_000_000, -1])
            .Build();
        using var times = new TimestampArray(
            new(TimeUnit.Nanosecond, timezone: ""),
            counts,
            ArrowBuffer.Empty,
            4,
            0,
            0
        );
        DataSet data = Bind("N, T, t N 1..T", new(), ArrowStream("t", times, pandas: null));
        data.Holds("t", 4, 3, 2, 1);
        Assert.Equal(
            ["1969-12-31 23:59:59.999999999", "1970-01-01 00:00:00.250", "1970-01-01 00:00:00.250000001"],
            data.Labels["T"][..3]
        );
    }

    [Fact]
    public void WhatPandasNotesBesideATableIsUsed()
    {
        const string Pandas = """
            {"index_columns": [{"kind": "range", "name": "year", "start": 2000, "stop": 2015, "step": 10}],
             "columns": [{"name": "g", "pandas_type": "categorical", "metadata": {"ordered": true}}]}
            """;
        using Int32Array codes = new Int32Array.Builder().AppendRange([2, 1]).Build();
        DataSet data = Bind("N, J, year N, g N 1..J", new(), ArrowStream("g", codes, Pandas));
        data.Holds("year", 2000, 2010);
        data.Says("their file does not keep the order");
    }

    private static byte[] ArrowStream(string name, IArrowArray column, string? pandas)
    {
        var schema = new Schema(
            [new(name, column.Data.DataType, nullable: true)],
            pandas is null ? null : [new("pandas", pandas)]
        );
        using var bytes = new MemoryStream();
        using var writer = new ArrowStreamWriter(bytes, schema);
        writer.WriteRecordBatch(new(schema, [column], column.Length));
        writer.WriteEnd();
        return bytes.ToArray();
    }

    private static string Fixture(string name) => Path.Combine(Root, "tests/Sdgm.Tests/Fixtures", name);

    private static ModelData With(string form, ModelData options) =>
        form == "memory" ? options.AddTable(InMemory) : options.AddFile(Fixture(form));
}
