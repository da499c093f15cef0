using System.IO.Compression;
using System.Text;
using Sdgm.Data.Binding;
using Sdgm.Data.Values;
using Sdgm.Formulas.Programs;
using static Sdgm.Tests.Tables;

namespace Sdgm.Tests;

public class FileFormatTests
{
    private const string Dump = """
        # Comments, quoted names and attributes are allowed.
        N <- 2L; "y" <-
        c(first = -1.5e0, Inf)
        X <- structure(1:6, .Dim = 2:3, .Dimnames = list(NULL, c("a", "b", "c")))
        none = integer(0)
        words <- c("a)", NA)
        """;

    [Fact]
    public void AnRDumpIsReadColumnByColumn()
    {
        DataSet data = Bind("N, y N, X N 3, none 0, words N", new(), Dump);
        data.Holds("y", -1.5, double.PositiveInfinity);
        data.Holds("X", 1, 3, 5, 2, 4, 6);
        data.Holds("none");
        Bind("y 3", new(), "y <- c(-Inf, +Inf, NaN)")
            .Holds("y", double.NegativeInfinity, double.PositiveInfinity, double.NaN);
        Assert.Contains("'a)'", data.Values["words"].Fault);
        IsRefused("file0:2: ',' or ')' is needed", () => Bind("N", new(), "N <- 1|y <- c(1 2)"));
        IsRefused("more than the limit", () => Bind("N", new(), "y <- 1:2000000000"));
    }

    [Fact]
    public void AGzippedFileIsReadWholeOrNotAtAll()
    {
        byte[] first = Zipped($"y\n{string.Join('\n', Enumerable.Range(1, 60))}\n", CompressionLevel.Fastest);
        byte[] whole = [.. first, .. Zipped("61\n62\n\0\0\0\0\0", CompressionLevel.NoCompression)];
        Bind("N, y N", new(), whole).Holds("N", 62);
        Bind(
                "N, y N",
                new(),
                [
                    [.. whole, .. new byte[100]],
                ]
            )
            .Holds("N", 62);

        // A cut between two parts leaves a whole file.
        foreach (int length in Enumerable.Range(2, whole.Length - 2).Where(length => length != first.Length))
            IsRefused("cut short", () => Bind("N, y N", new(), whole[..length]));
        foreach (int place in new[] { first.Length - 8, first.Length - 4, first.Length, whole.Length - 12 })
        {
            byte[] damaged = [.. whole];
            damaged[place] ^= 1;
            IsRefused("damaged", () => Bind("N, y N", new(), damaged));
        }
    }

    [Fact]
    public void TextThatShowsACutIsRefusedOrReported()
    {
        IsRefused("file0:3: a quote is opened here and never closed", () => Bind("N, y N", new(), "y|\"12\"|\"3"));
        IsRefused("cut short", () => Bind("N, y N", new(), Encoding.Unicode.GetBytes("y\n12")[..^1]));
        Bind("N, y N", new(), "y|12|\0\0\0\0").Says("ends in zero bytes");
        IsRefused("its last line breaks off", () => Bind("N, y N", new(), "y|12\0\0\0\0"));
        IsRefused(":3: there is a zero byte", () => Bind("N, y N", new(), "y|12|\0\0|3"));
        byte[] cut = "y,g\n1,Zoë\n2,Zoë"u8[..^1].ToArray();
        IsRefused("in the middle of a UTF-8 character", () => Bind("N, y N", new(), cut));
    }

    [Theory]
    [InlineData("{'y': 1.5, 'g': 'b'}|{'g': 'a', 'y': 2}|")]
    [InlineData("// exported today|[ /* two */ {'y': 1.5, 'g': 'b'}, {'g': 'a', 'y': 2}]")]
    public void RecordsMayComeOneToALineOrAfterAComment(string text)
    {
        DataSet data = Bind("N, J, y N, g N 1..J", new(), text.Replace('\'', '"'));
        data.Holds("y", 1.5, 2);
        data.Holds("g", 2, 1);
        IsRefused("not valid JSON", () => Bind("N, y N", new(), text.Replace('\'', '"')[..^2]));
    }

    [Fact]
    public void ARowOfUnitsAndAnAbsentIndexAreNamed()
    {
        IsRefused("if this row holds units", () => Bind("N, y N, x N", new(), "y,x|,kg|1,2"));
        DataSet data = Bind("N, J, y N, g N 1..J", new(), "y|1|2");
        Assert.Contains(
            "from a column 'g'",
            Assert
                .Throws<ModelException>(() =>
                {
                    data.Read("J", 1, true, []);
                })
                .Message
        );
    }

    [Theory]
    [InlineData("<stata_dta><header>", "Stata file", "read_dta")]
    [InlineData("r\u0002\u0001\0", "Stata file", "read_dta")]
    [InlineData("$FL2@(#) SPSS DATA FILE", "SPSS file", "read_sav")]
    [InlineData("\0\0\0\0\0\0\0\0\0\0\0\0\u00C2\u00EA\u0081`", "SAS file", "read_sas")]
    [InlineData("HEADER RECORD*******LIBRARY HEADER RECORD", "SAS transport", "read_xpt")]
    [InlineData("X\n\0\0\0\u0003", "binary file of R", "write.csv")]
    public void AFormatThatIsNotReadIsNamed(string opening, string format, string advice) =>
        Assert.All([format, advice], phrase =>
            IsRefused(phrase, () => Bind("N, y N", new(), Encoding.Latin1.GetBytes(opening)))
        );

    [Fact]
    public void AWorkbookGivesAnySheetWithDatesAsDates()
    {
        byte[] workbook = File.ReadAllBytes(Path.Combine(Root, "tests/Sdgm.Tests/Fixtures/visits.xlsx"));
        DataSet first = Bind("N, T, day N 1..T, y N", new(), workbook);
        Assert.Equal(["2023-12-30", "2024-01-31", "2024-02-01"], first.Labels["T"]);
        first.Holds("y", 1.234, -2, 1e-7);
        Bind("N, y N", new() { Sheet = "later" }, workbook).Holds("y", 7, 8);
        IsRefused("the sheets are first, later", () => Bind("N, y N", new() { Sheet = "other" }, workbook));
        IsRefused("cannot be read as a workbook", () => Bind("N, y N", new(), workbook[..900]));
    }

    /// <summary>Damage may give data or a message, and nothing else.</summary>
    [Theory]
    [InlineData(Dump)]
    [InlineData("\"g\",\"y\"\n\"1\",\"a\",1.5\n\"2\",\"b, c\",NA\n,,\n\"3\",Total,1.5\n")]
    [InlineData("g y\n1 \"01/02/2024\" 1,5\n2 b 2\n")]
    [InlineData("[{\"g\": \"a\", \"y\": 1.5}, {\"y\": NaN, \"g\": [1, {}]}]")]
    [InlineData("{\"N\": 2, \"y\": [1, Inf], \"t\": [{\"1\": 2}]}")]
    public void DamagedFilesNeverCrashAReader(string text) =>
        Fuzz(text, damaged =>
            Bind("N, J, g N 1..J, y N", new() { DropMissing = true }, [Encoding.Latin1.GetBytes(damaged)])
        );

    [Theory]
    [InlineData("~ (x + f)^2 / log(`y`) - 1 + I(-x^2 > 0.5) + factor(x):.")]
    [InlineData("1 + x*f + factor(y) - x")]
    public void DamagedMatricesNeverCrash(string formula) =>
        Fuzz(formula, damaged => Bind("N, K, X N K", new ModelData().SetMatrix("X", damaged), "x,y,f|1,2,a|2,3,b"));

    [Fact]
    public void DamagedFormulasNeverCrash()
    {
        using var folder = new Folder();
        DataRequest request = new ModelData().AddFile(folder.Write("data.csv", "y,x,g,h\n1,2,a,b\n")).Request;
        Fuzz("log(y) ~ . - g + offset(x) + (0 + x || g/h) + ar1(x | g:h)", damaged =>
            ProgramWriter.Write(damaged, Likelihood.All[0], request)
        );
    }

    private static byte[] Zipped(string text, CompressionLevel level)
    {
        using var zipped = new MemoryStream();
        using (var stream = new GZipStream(zipped, level))
            stream.Write(Encoding.UTF8.GetBytes(text));
        return zipped.ToArray();
    }

    private static void Fuzz(string text, Action<string> read)
    {
        const string Symbols = "\"'`\\()[]{},;:|~+-*/^.=<# \t\r\n\0\u00E901eLx";
        int runs = int.Parse(
            Environment.GetEnvironmentVariable("SDGM_FUZZ_RUNS") ?? "400",
            System.Globalization.CultureInfo.InvariantCulture
        );
        var random = new Random(1);
        for (int run = 0; run < runs; run++)
        {
            string damaged = text;
            for (int edits = random.Next(1, 4); edits > 0; edits--)
            {
                int at = random.Next(damaged.Length + 1);
                damaged = damaged.Remove(at, Math.Min(random.Next(2) * random.Next(9), damaged.Length - at));
                damaged = random.Next(4) == 0 ? damaged : damaged.Insert(at, $"{Symbols[random.Next(Symbols.Length)]}");
            }

            Exception? failure = Record.Exception(() => read(damaged));
            Assert.True(failure is null or DataException, $"{damaged}\n{failure}");
        }
    }
}
