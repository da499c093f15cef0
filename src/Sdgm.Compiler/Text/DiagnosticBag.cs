namespace Sdgm.Compiler.Text;

/// <summary>Collects diagnostics. The other files of this class are the home of their wording.</summary>
internal sealed partial class DiagnosticBag
{
    private readonly List<Diagnostic> errors = [];
    private readonly List<OlderSpelling> olderSpellings = [];

    private readonly List<Diagnostic> warnings = [];

    public bool HasErrors => errors.Count > 0;

    public bool IsFull => errors.Count >= Limits.Errors;

    public IReadOnlyList<Diagnostic> Errors => [.. errors.OrderBy(error => error.Span.Start)];

    public IReadOnlyList<Diagnostic> Warnings =>
        [.. warnings.Concat(OfOlderSyntax()).OrderBy(warning => warning.Span.Start)];

    public void OlderSyntax(TextSpan span, string old, string modern) => olderSpellings.Add(new(span, old, modern));

    private static string? Suggest(string? nearest) => nearest is null ? null : $"did you mean '{nearest}'?";

    /// <summary>All older syntax makes one warning, at its first use.</summary>
    private Diagnostic[] OfOlderSyntax()
    {
        if (olderSpellings.Count == 0)
            return [];

        const string Message = "this program uses older Stan syntax, which works here but not in current Stan";
        var uses = olderSpellings.OrderBy(use => use.Span.Start).DistinctBy(use => use.Old).ToList();
        string fix = string.Join('\n', uses.Select(use => $"write {use.Modern} for {use.Old}"));
        return [new(IsError: false, DiagnosticKinds.OlderSyntax, uses[0].Span, Message, fix)];
    }

    /// <summary>Each message is given once, at its first place.</summary>
    private void Warn(string kind, TextSpan span, string message, string? fix = null)
    {
        if (warnings.Count < Limits.Errors && !warnings.Exists(warning => warning.Message == message))
            warnings.Add(new(IsError: false, kind, span, message, fix));
    }

    private void Error(string kind, TextSpan span, string message, string? fix = null)
    {
        bool isPlaceReported = errors.Exists(error => error.Span.Start == span.Start);
        if (!IsFull && !isPlaceReported)
            errors.Add(new(IsError: true, kind, span, message, fix));
    }

    private sealed record OlderSpelling(TextSpan Span, string Old, string Modern);
}
