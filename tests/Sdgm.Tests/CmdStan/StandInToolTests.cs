using System.Text.RegularExpressions;
using Sdgm.CmdStan.Protocol;
using Sdgm.CmdStan.Tools;

namespace Sdgm.Tests;

/// <summary>The stand-ins for stanc, stansummary and diagnose.</summary>
public class StandInToolTests
{
    [Theory]
    [InlineData(@"--include-paths=/my\ models,/b --O1", "--include-paths=/my models,/b|--O1")]
    [InlineData("--include-paths='/my models','/b'  --name='m'", "--include-paths=/my models,/b|--name=m")]
    [InlineData("--include-paths=\"/it's here\"", "--include-paths=/it's here")]
    [InlineData(@"--include-paths=/it's\ $here", "--include-paths=/it's $here")]
    public void FlagsAreSplitAsByAShell(string line, string words) =>
        Assert.Equal(words.Split('|'), ShellWords.Split(line));

    [Fact]
    public void ASummaryListsContainersRowByRow()
    {
        using var folder = new StandInFolder();
        const string Columns = "lp__,m.1.1,m.2.1,m.1.2,m.2.2,t.1:1,t.1:2.1,t.2:1,t.2:2.1,v.9,v.10";
        folder.Write("a.csv", $"{Columns}\n0,11,21,12,22,1,2,3,4,9,10\n");
        string[] rows = folder.Tool("stansummary @a.csv").Output.Trim().Split('\n')[1..];
        Assert.Equal(
            "lp__ 0|m[1,1] 11|m[1,2] 12|m[2,1] 21|m[2,2] 22|t[1].1 1|t[1].2[1] 2|t[2].1 3|t[2].2[1] 4|v[9] 9|v[10] 10",
            string.Join('|', rows.Select(row => string.Join(' ', Regex.Split(row, " +")[..2])))
        );

        string chosen = folder.Tool("stansummary -i m.2.1 --include_param=v @a.csv").Output;
        Assert.Equal(
            ["name", "lp__", "m[2,1]", "v[9]", "v[10]"],
            Regex.Matches(chosen, @"(?m)^\S+").Select(m => m.Value)
        );
    }

    /// <summary>The figures are those of CmdStan 2.39's stansummary on the same files.</summary>
    [Fact]
    public void ASummaryHasCmdStansFigures()
    {
        using var folder = new StandInFolder();
        WriteChain(folder, "a.csv", i =>
            $"0,{Math.Exp(2 * Math.Sin(i * i) + Math.Sin(i / 3.0))},{(i == 7 ? "nan" : i)}"
        );
        WriteChain(folder, "b.csv", i => $"0,{Math.Exp(2 * Math.Cos(i * i) + Math.Cos(i / 3.0))},{i}");
        Assert.Equal(0, folder.Tool("stansummary -s4 -p 2.5,50 --csv_filename @s.csv @a.csv @b.csv").Code);
        string[] lines = folder.Lines("s.csv");
        Assert.Equal("name,Mean,MCSE,StdDev,MAD,2.5%,50%,ESS_bulk,ESS_tail,ESS_bulk/s,R_hat", lines[0]);
        Assert.Equal("\"x\",3.243,0.4426,4.581,1.644,0.06352,1.348,117.6,152.4,29.39,0.9968", lines[2]);
        Assert.Equal("\"y\",nan,nan,nan,nan,nan,nan,nan,nan,nan,nan", lines[3]);
    }

    [Fact]
    public void DiagnoseMakesEachCheckAndRepeatsEveryFilesVerdict()
    {
        using var folder = new StandInFolder();
        const string Columns = "treedepth__,divergent__,energy__,x";
        string Rows(int shift) =>
            string.Concat(
                Enumerable.Range(0, 20).Select(i => $"{(i < 3 ? 8 : 2)},{(i < 1 ? 1 : 0)},{i},{i + shift}\n")
            );
        folder.Write("a.csv", $"# max_depth = 8 (Default)\n# num_samples = 30\n{Columns}\n{Rows(0)}");
        folder.Write("b.csv", $"# sdgm_verdict = poor\n# sdgm_verdict_text = Why.\n{Columns}\n{Rows(50)}");
        string said = folder.Tool("diagnose @a.csv @b.csv").Output;
        Assert.Contains("6 of 40 transitions hit the treedepth limit of 8", said);
        Assert.Contains("2 of 40 transitions ended with a divergence", said);
        Assert.Contains("E-BFMI of 0.03", said);
        Assert.Contains("too few effective draws of: x", said);
        Assert.Contains("R-hat is above 1.01 for: x", said);
        Assert.Contains("a.csv is cut short: it has 20 of its 30 draws", said);
        Assert.EndsWith("sdgmc's verdict is poor. Why.\n\nProcessing complete.\n", said);
    }

    [Theory]
    [InlineData("stansummary -s 0 @m", "from 1 to 18")]
    [InlineData("stansummary --percentiles=101 @m", "from 0 to 100")]
    [InlineData("stansummary @m --sig_figs", "needs a value")]
    [InlineData("stansummary -a 2 @m", "no chain 2")]
    [InlineData("stansummary -i z @a.csv", "names z")]
    [InlineData("stansummary -c @a.csv @a.csv", "which is an input")]
    [InlineData("stanc --o=@m.stan @m.stan", "which is an input")]
    [InlineData("diagnose @none.csv", "there is no file")]
    public void AWrongCallIsNamed(string words, string message)
    {
        using var folder = new StandInFolder();
        folder.Write("a.csv", "x\n1\n");
        folder.Write("m.stan", "generated quantities { real y = normal_rng(0, 1); }");
        var answer = folder.Tool(words);
        Assert.Equal(2, answer.Code);
        Assert.Contains(message, answer.Errors);
    }

    [Fact]
    public void TextInAKeyHasOneEqualsSignAndOneLine() =>
        Assert.Equal("k = x is 1, not at least 2", $"{Key.OfText("k", "x=1,\nnot >= 2")}");

    private static void WriteChain(StandInFolder folder, string name, Func<int, string> row) =>
        File.WriteAllLines(
            folder[name],
            ["lp__,x,y", .. Enumerable.Range(0, 100).Select(row), "#                2 seconds (Sampling)"]
        );
}
