using System.CommandLine;
using System.Text.RegularExpressions;
using Sdgm.Bench.Fits;
using Sdgm.Bench.Known;
using Sdgm.Inference.Plan;
using SdgmLang;

namespace Sdgm.Bench;

/// <summary>The options of the benchmark. The usage says which sections read each.</summary>
internal sealed partial class Settings(ParseResult parsed)
{
    private static readonly Option<string> SeedsOption = new("--seeds")
    {
        Description = "Seeds and ranges of them, such as 7,20-29",
        Validators =
        {
            result =>
            {
                if (!ListOfRanges().IsMatch(result.Tokens[0].Value))
                    result.AddError("--seeds takes numbers and ranges, such as 7,20-29");
            },
        },
    };

    private static readonly Option<string> KindOption = new("--kind")
    {
        Description = "Only the cases whose name holds one of these words, such as linear/,funnel",
    };

    private static readonly Option<int> MaxSizeOption = new("--max-size")
    {
        Description = "The most parameters. A seed gives another case under another cap",
        DefaultValueFactory = _ => KnownCase.MaxSize,
    };

    private static readonly Option<double> LimitOption = new("--limit")
    {
        Description = "The CPU seconds after which a fit is cancelled, and counts as not good",
        DefaultValueFactory = _ => 300,
    };

    private static readonly Option<bool> SampleOption = new("--sample") { Description = "Sample in place of run" };

    private static readonly Option<string> WriteOption = new("--write")
    {
        Description = "Fit nothing, but write each case under this folder, for sdgmc",
    };

    private static readonly Option<Mechanisms[]> OffOption = new("--off")
    {
        Description = "A mechanism of the engine to switch off. It may be repeated",
    };

    private static readonly Option<string> FamilyOption = new Option<string>("--family")
    {
        Description = "The family to fit, which then never goes on to exact draws",
    }.AcceptOnlyFromAmong([.. FitOptions.Families]);

    private static readonly Option<string?> BaselineOption = new("--baseline")
    {
        Description = "Another build: the folder of a checkout, or a commit of this one. By default, $SDGM_BASELINE",
        DefaultValueFactory = _ => Environment.GetEnvironmentVariable("SDGM_BASELINE"),
    };

    public static Option[] Options =>
        [
            SeedsOption,
            KindOption,
            MaxSizeOption,
            LimitOption,
            SampleOption,
            FamilyOption,
            OffOption,
            WriteOption,
            BaselineOption,
        ];

    public int MaxSize => Math.Max(KnownCase.MinSize, parsed.GetValue(MaxSizeOption));

    public string? Baseline => parsed.GetValue(BaselineOption);

    public string? FolderToWrite => parsed.GetValue(WriteOption);

    public Mechanisms Off => (parsed.GetValue(OffOption) ?? []).Aggregate(Mechanisms.None, (all, one) => all | one);

    /// <summary>For fits in this process.</summary>
    public FitDriver Driver =>
        new(
            new()
            {
                Threads = 1,
                Family = parsed.GetValue(FamilyOption),
                Tuning = new() { Off = Off },
            },
            parsed.GetValue(SampleOption),
            parsed.GetValue(LimitOption)
        );

    private string[] Words => (parsed.GetValue(KindOption) ?? "").Split(',');

    public IEnumerable<int> Seeds(string usual) =>
        (parsed.GetValue(SeedsOption) ?? usual)
            .Split(',')
            .Select(range => Array.ConvertAll(range.Split('-'), int.Parse))
            .SelectMany(ends => Enumerable.Range(ends.Min(), ends.Max() - ends.Min() + 1));

    public bool Includes(string name) => Words.Any(name.Contains);

    /// <summary>The folders that are asked for, each named as set/folder. A set that is not is never made.</summary>
    public IEnumerable<string> Chosen(string set, Func<IEnumerable<string>> folders)
    {
        bool MayMatch(string word) =>
            !word.Contains('/') || $"{set}/".EndsWith(word[..(word.IndexOf('/') + 1)], StringComparison.Ordinal);
        return Words.Any(MayMatch) ? folders().Where(folder => Includes($"{set}/{Path.GetFileName(folder)}")) : [];
    }

    [GeneratedRegex("^[0-9]{1,9}(-[0-9]{1,9})?(,[0-9]{1,9}(-[0-9]{1,9})?)*$")]
    private static partial Regex ListOfRanges();
}
