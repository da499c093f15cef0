namespace Sdgm.Compiler.Syntax;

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
    public static Exits PossibleExits(Statement? statement) =>
        statement switch
        {
            Return => Exits.Return,
            Jump jump => jump.IsBreak ? Exits.Break : Exits.Continue,
            Block block => block.Statements.Aggregate(Exits.None, (exits, inner) => exits | PossibleExits(inner)),
            IfStatement branch => PossibleExits(branch.Then) | PossibleExits(branch.Else),
            ForStatement loop => PossibleExits(loop.Body) & Exits.Return,
            WhileStatement loop => PossibleExits(loop.Body) & Exits.Return,
            _ => Exits.None,
        };

    public static bool NeverRunsOn(Statement? statement) =>
        statement switch
        {
            Return or Jump or Message { Kind: not MessageKind.Print } => true,
            Block block => block.Statements.Any(NeverRunsOn),
            IfStatement branch => NeverRunsOn(branch.Then) && NeverRunsOn(branch.Else),
            WhileStatement { Condition: NumberLiteral { Value: not 0 } } loop => !PossibleExits(loop.Body)
                .HasFlag(Exits.Break),
            _ => false,
        };
}
