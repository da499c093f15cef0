using Sdgm.Compiler.Syntax;

namespace Sdgm.Compiler.Semantics;

[Flags]
internal enum Exits
{
    None = 0,
    Continue = 1,
    Break = 2,
    Return = 4,
}

/// <summary>The ways in which a statement can end other than by running on.</summary>
internal static class ControlFlow
{
    public static Exits PossibleExits(CheckedStatement? statement) =>
        statement switch
        {
            CheckedReturn => Exits.Return,
            CheckedJump jump => jump.IsBreak ? Exits.Break : Exits.Continue,
            CheckedBlock block => block.Statements.Aggregate(Exits.None, (sum, inner) => sum | PossibleExits(inner)),
            CheckedIf branch => PossibleExits(branch.Then) | PossibleExits(branch.Else),
            CheckedLoop loop => PossibleExits(loop.Body) & Exits.Return,
            _ => Exits.None,
        };

    public static bool NeverRunsOn(CheckedStatement? statement) =>
        statement switch
        {
            CheckedReturn or CheckedJump or CheckedMessage { Kind: not MessageKind.Print } => true,
            CheckedBlock block => block.Statements.Any(NeverRunsOn),
            CheckedIf branch => NeverRunsOn(branch.Then) && NeverRunsOn(branch.Else),
            CheckedWhile { Condition: CheckedNumber { Value: not 0 } } loop => !MayBreak(loop.Body),
            _ => false,
        };

    /// <summary>As in Stan, a for loop counts as running at least once. If it does not, the run ends there.</summary>
    public static bool IsTakenToReturn(CheckedStatement? statement) =>
        statement switch
        {
            CheckedBlock block => block.Statements.Any(IsTakenToReturn),
            CheckedIf branch => IsTakenToReturn(branch.Then) && IsTakenToReturn(branch.Else),
            CheckedLoop loop and not CheckedWhile => !MayBreak(loop.Body) && IsTakenToReturn(loop.Body),
            _ => NeverRunsOn(statement),
        };

    private static bool MayBreak(CheckedStatement body) => PossibleExits(body).HasFlag(Exits.Break);
}
