using SdgmLang;

namespace Sdgm.CmdStan.Protocol;

/// <summary>What a fit says of itself, which goes both to the client and into each file.</summary>
/// <param name="Verdict">In a word.</param>
/// <param name="Reason">For the verdict.</param>
/// <param name="Warnings">All else that was found amiss.</param>
internal sealed record Report(string Verdict, string Reason, IReadOnlyList<string> Warnings)
{
    public const string VerdictKey = "sdgm_verdict";
    public const string ReasonKey = "sdgm_verdict_text";

    /// <summary>The start of each warning's key, which a number ends.</summary>
    public const string WarningKey = "sdgm_warning_";

    private const char Separator = '\t';

    public bool IsGood => Verdict == "good";

    /// <summary>For a verdict that is not good.</summary>
    public string Complaint => $"sdgmc's verdict is {Verdict}. {Reason}";

    public static Report Of(FitResult fit) =>
        new($"{fit.Verdict}".ToLowerInvariant(), fit.VerdictText, [.. fit.Warnings.Except([fit.VerdictText])]);

    public static Report FromLine(string line)
    {
        string[] fields = line.Split(Separator);
        return new(fields[0], fields[1], fields[2..]);
    }

    public string ToLine()
    {
        string[] fields = [Verdict, Reason, .. Warnings];
        return string.Join(Separator, fields.Select(text => text.ReplaceLineEndings(" ").Replace(Separator, ' ')));
    }
}
