namespace Sdgm.Compiler.Text;

/// <summary>The names by which callers tell diagnostics apart. docs/library.md lists them.</summary>
internal static class DiagnosticKinds
{
    public const string Syntax = "syntax";
    public const string Semantic = "semantic";
    public const string Include = "include";
    public const string Unsupported = "unsupported";
    public const string Limit = "limit";
    public const string RunTime = "run-time";

    public const string OlderSyntax = "older-syntax";
    public const string StanRefuses = "stan-refuses";
    public const string ConstantsKept = "constants-kept";
    public const string Cache = "cache";
}
