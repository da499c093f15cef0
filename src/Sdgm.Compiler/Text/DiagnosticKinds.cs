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
    public const string UnknownKind = "unknown-kind";

    public const string MissingBound = "missing-bound";
    public const string BoundsDisagree = "bounds-disagree";
    public const string MissingJacobian = "missing-jacobian";
    public const string MissingPrior = "missing-prior";
    public const string RepeatedPrior = "repeated-prior";
    public const string RepeatedLikelihood = "repeated-likelihood";
    public const string UninformedParameter = "uninformed-parameter";
    public const string UnsetVariable = "unset-variable";
    public const string IntegerDivision = "integer-division";

    /// <summary>Starts a comment that silences warnings.</summary>
    public const string AllowWord = "sdgm-allow";

    private static readonly string[] Mistakes =
    [
        MissingBound,
        BoundsDisagree,
        MissingJacobian,
        MissingPrior,
        RepeatedPrior,
        RepeatedLikelihood,
        UninformedParameter,
        UnsetVariable,
        IntegerDivision,
    ];

    /// <summary>The kinds that a comment can silence.</summary>
    public static IReadOnlyList<string> Allowable => [.. Mistakes, OlderSyntax, StanRefuses, ConstantsKept];

    /// <summary>Whether a warning says that the program may not be the model that was meant.</summary>
    public static bool IsMistake(string kind) => Array.IndexOf(Mistakes, kind) >= 0;
}
