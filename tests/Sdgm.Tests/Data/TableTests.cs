using System.Text;
using Sdgm.Data.Binding;
using Sdgm.Data.Readers;
using Sdgm.Data.Tables;
using Sdgm.Data.Values;
using Sdgm.Formulas.Sources;

namespace Sdgm.Tests;

public sealed class TableTests : IDisposable
{
    private const string Clean = "site,wet_day,y\nGenève 10,1,1.5\nGenève 9,0,-2000.25\nGenève 10,1,3\n";

    private static readonly VariableDeclaration[] Declarations =
    [
        new("N", 1, true, [], null, null),
        new("J", 2, true, [], null, null),
        new("K", 3, true, [], null, null),
        new("site", 4, true, ["N"], "1", "J"),
        new("wet_day", 5, true, ["N"], "0", "1"),
        new("y", 6, false, ["N"], null, null),
        new("X", 7, false, ["N", "K"], null, null),
        new("height", 8, false, ["J"], null, null),
    ];

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("site,wet_day,y\r\nGenève 10,1,1.5\r\nGenève 9,0,-2000.25\r\nGenève 10,1,3")]
    [InlineData("site,wet_day,y\rGenève 10,1,1.5\rGenève 9,0,-2000.25\rGenève 10,1,3\r")]
    [InlineData("site\twet_day\ty\nGenève 10\t1\t1.5\nGenève 9\t0\t-2.00025e3\nGenève 10\t1.0\t3\n")]
    [InlineData("sep=;\nsite;wet_day;y\nGenève 10;1;1,5\nGenève 9;0;-2.000,25\nGenève 10;1;3\n")]
    [InlineData(
        "\"site\",\"note\",\"wet_day\",\"y\"\n\"Genève 10\",\"a, \"\"b\"\"\nc\",\"1\",\"1.5\"\n"
            + "\"Genève 9\",,0,\"-2,000.25\"\nGenève 10,NA,1,3\n"
    )]
    [InlineData(
        "\"\",\"site\",\"wet_day\",\"y\"\n\"1\",\"Genève 10\",TRUE,1.5\n\"2\",\"Genève 9\",FALSE,-2000.25\n"
            + "\"3\",\"Genève 10\",TRUE,3\n"
    )]
    [InlineData(
        "\"site\",\"wet.day\",\"y\"\n\"7\",\"Genève 10\",1,1.5\n\"8\",\"Genève 9\",0,-2000.25\n"
            + "\"9\",\"Genève 10\",1,3\n"
    )]
    [InlineData(
        "Rain by site, 2024,\n,,\n\n SITE , Wet Day , Y \n Genève 10 , yes , 1.5\n\n,,\nGenève 9,No,−2000.25\n"
            + "Genève 10,YES,+3\n,,\n"
    )]
    public void FilesAsPeopleSaveThemReadTheSame(string text) => IsClean(Encoding.UTF8.GetBytes(text));

    [Theory]
    [InlineData(65001, true)]
    [InlineData(1200, true)]
    [InlineData(1200, false)]
    [InlineData(1201, true)]
    [InlineData(1252, false)]
    public void EncodingsReadTheSame(int codePage, bool marked)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        IsClean([.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Clean)]);
    }

    [Theory]
    [InlineData("y,site\n1,a\n,b\n", "data.csv:3: row 2, column 'y': the value is missing")]
    [InlineData("y,site\n1,a\n2,NA\n", "row 2, column 'site': the value is missing")]
    [InlineData("y,site\n1,a\n2 kg,b\n", "'2 kg' is not a number")]
    [InlineData("y;site\n1.234;a\n", "'1.234' is ambiguous")]
    [InlineData("y,site\n\"1,234\",a\n", "'1,234' is ambiguous")]
    [InlineData("y;site\n1,5;a\n2.5;b\n", "does not use the decimal mark")]
    [InlineData("y,site\n1,5,a\n2,5,b\n3,a\n", "data.csv:2: this row has 3 fields, and the header has 2")]
    [InlineData("y,site,note\n1,a,5\" nail\n2,b,6\" nail\n", "data.csv:2: a stray quote")]
    [InlineData("Site,SITE\na,b\n", "could each be 'site'")]
    [InlineData("a,b\n1,2\n", "found no header")]
    [InlineData("y\n", "has no rows")]
    [InlineData("", "is empty")]
    public void WhatCannotBeReadIsNamed(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<DataException>(() => Read(text)).Message);

    [Theory]
    [InlineData("y\n1,5\n2,25\n", null, 1.5)]
    [InlineData("y;site\n1,234;a\n", null, 1.234)]
    [InlineData("y;site\n1.234;a\n", ',', 1234)]
    [InlineData("y;site\n1.234;a\n0.125;a\n", null, 1.234)]
    public void TheDecimalMarkFollowsTheEvidence(string text, char? mark, double first) =>
        Assert.Equal(first, Read(text, request => request.DecimalMark = mark).Values["y"].Numbers[0]);

    [Fact]
    public void MissingRowsAreDroppedAndCountedBeforeRecoding()
    {
        DataSet data = Read("site,y,unused\n30,1,\n4,NA,\n100,2,\n30.0,3,\n", request => request.DropsMissing = true);
        Assert.Equal([1, 2, 1], data.Values["site"].Numbers);
        Assert.Equal(["30", "100"], data.Labels["J"]);
        Assert.StartsWith("Dropped 1 of 4 rows", Assert.Single(data.Notes));
    }

    [Fact]
    public void WhereJIsGivenNothingIsRecoded()
    {
        DataSet data = Read("site\n3\n1\n", request =>
            request.Inputs.Add(new FileInput(folder.Write("sites.csv", "height\n5\n6\n7\n")))
        );
        Assert.Equal([3, 1], data.Values["site"].Numbers);
        Assert.Equal([3], data.Values["J"].Numbers);
    }

    [Theory]
    [InlineData("{\"y\": [1, 3]}", "'y' is given twice")]
    [InlineData("{\"N\": 5}", "'N' is given twice, with different values: as 5")]
    public void SourcesThatDisagreeAreAnError(string json, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<DataException>(() =>
                    Read("y\n1\n2\n", request => request.Inputs.Add(new FileInput(folder.Write("more.json", json))))
                )
                .Message
        );

    [Theory]
    [InlineData("1 + a + f + a:f", "(Intercept) a f=q a:f=q", new double[] { 1, 2, 1, 2, 1, 3, 0, 0 })]
    [InlineData("1+a*f", "(Intercept) a f=q a:f=q", new double[] { 1, 2, 1, 2, 1, 3, 0, 0 })]
    [InlineData("f + a:f", "f=p f=q a:f=p a:f=q", new double[] { 0, 1, 0, 2, 1, 0, 3, 0 })]
    [InlineData("1 + factor(a)", "(Intercept) a=3", new double[] { 1, 0, 1, 1 })]
    public void FormulasBuildDesignMatrices(string formula, string labels, double[] entries)
    {
        DataSet data = Read("a,f\n2,q\n3,p\n", request => request.Recipes.Add(new("X", formula)));
        Assert.Equal(labels.Split(' '), data.Labels["K"]);
        Assert.Equal(entries, data.Values["X"].Numbers);
    }

    [Theory]
    [InlineData("1 + agee", "did you mean 'age'?")]
    [InlineData("1 + dose", "'1O' is not a number, though others")]
    [InlineData("1 + * age", "a term is needed here")]
    public void BadFormulasAreExplained(string formula, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<DataException>(() =>
                    Read("y,age,dose\n1,2,10\n2,3,1O\n", request => request.Recipes.Add(new("X", formula)))
                )
                .Message
        );

    [Fact]
    public void AnotherFormatNeedsOnlyItsReader()
    {
        string file = folder.Write("data.words", "y site\n1.5 north\n2 east\n3 north");
        var request = new DataRequest(new FormulaLanguage())
        {
            Inputs = { new FileInput(file) },
            Formats = [new WordsFormat(), .. DataFormats.All],
        };
        DataSet data = DataBinder.Bind(request, Declarations);
        Assert.Equal([1.5, 2, 3], data.Values["y"].Numbers);
        Assert.Equal([2, 1, 2], data.Values["site"].Numbers);
        Assert.Equal([3], data.Values["N"].Numbers);
    }

    private DataSet Read(string text, Action<DataRequest>? adjust = null) => Read(Encoding.UTF8.GetBytes(text), adjust);

    private DataSet Read(byte[] bytes, Action<DataRequest>? adjust = null)
    {
        var request = new DataRequest(new FormulaLanguage())
        {
            Inputs = { new FileInput(folder.Write("data.csv", bytes)) },
        };
        adjust?.Invoke(request);
        return DataBinder.Bind(request, Declarations);
    }

    private void IsClean(byte[] bytes)
    {
        DataSet data = Read(bytes);
        Assert.Equal(
            [3, 2, 2, 1, 2, 1, 0, 1, 1.5, -2000.25, 3],
            ((string[])["N", "J", "site", "wet_day", "y"]).SelectMany(name => data.Values[name].Numbers)
        );
        Assert.Equal(["Genève 9", "Genève 10"], data.Labels["J"]);
    }

    private sealed class WordsFormat : IDataFormat
    {
        public bool Recognises(DataFile file) => file.HasExtension(".words");

        public IFileContent Read(DataFile file, ReadRequest wanted)
        {
            string[][] rows = [.. file.Text.Split('\n').Select(line => line.Split(' '))];
            var table = new Table(file.Path, rows[0].Select(name => new Column(name)));
            for (int row = 1; row < rows.Length; row++)
            {
                table.Lines.Add(row + 1);
                foreach ((Column column, string cell) in table.All.Zip(rows[row]))
                    column.Add(cell);
            }

            return table;
        }
    }
}
