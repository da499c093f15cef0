using System.CommandLine;
using System.Text.RegularExpressions;
using Sdgm.Bench.Known;
using Sdgm.Inference.Plan;
using SdgmLang;

namespace Sdgm.Bench;

/// <summary>The options of the benchmark. Each one's description starts with the sections that read it.</summary>
internal sealed partial class Settings(ParseResult parsed)
{
    private static readonly Option<string> SeedsOption = new("--seeds")
    {
        Description = "trust: seeds and ranges of them, such as 7,20-29",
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
        Description = "trust: only those whose name holds one of these words, such as crossed,funnel",
    };

    private static readonly Option<int> MaxSizeOption = new("--max-size")
    {
        Description = "trust: the most parameters. A seed gives another case under another cap",
        DefaultValueFactory = _ => KnownCase.MaxSize,
    };

    private static readonly Option<double> LimitOption = new("--limit")
    {
        Description = "trust: the CPU seconds after which a fit is cancelled, and counts as not good",
        DefaultValueFactory = _ => 300,
    };

    private static readonly Option<bool> SampleOption = new("--sample")
    {
        Description = "trust: sample in place of run",
    };

    private static readonly Option<string> WriteOption = new("--write")
    {
        Description = "trust: fit nothing, but write each case under this folder, for sdgmc",
    };

    private static readonly Option<Mechanisms[]> OffOption = new("--off")
    {
        Description = "trust: a mechanism of the engine to switch off. It may be repeated",
    };

    public static Option[] Options =>
        [SeedsOption, KindOption, MaxSizeOption, LimitOption, SampleOption, WriteOption, OffOption];

    public int MaxSize => Math.Max(KnownCase.MinSize, parsed.GetValue(MaxSizeOption));

    public double MaxCpuSeconds => parsed.GetValue(LimitOption);

    public bool Samples => parsed.GetValue(SampleOption);

    public string? FolderToWrite => parsed.GetValue(WriteOption);

    public Mechanisms Off => (parsed.GetValue(OffOption) ?? []).Aggregate(Mechanisms.None, (all, one) => all | one);

    /// <summary>For fits in this process.</summary>
    public FitOptions FitOptions =>
        new()
        {
            Threads = 1,
            Tuning = new() { Off = Off },
        };

    public IEnumerable<int> Seeds(string usual) =>
        (parsed.GetValue(SeedsOption) ?? usual)
            .Split(',')
            .Select(range => Array.ConvertAll(range.Split('-'), int.Parse))
            .SelectMany(ends => Enumerable.Range(ends.Min(), ends.Max() - ends.Min() + 1));

    public bool Includes(string name) => (parsed.GetValue(KindOption) ?? "").Split(',').Any(name.Contains);

    [GeneratedRegex("^[0-9]{1,9}(-[0-9]{1,9})?(,[0-9]{1,9}(-[0-9]{1,9})?)*$")]
    private static partial Regex ListOfRanges();
}
