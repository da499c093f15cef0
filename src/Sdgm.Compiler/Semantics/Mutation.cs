namespace Sdgm.Compiler.Semantics;

/// <summary>Whether running a statement can change the value of an expression.</summary>
internal static class Mutation
{
    public static bool MayChange(CheckedExpression expression, CheckedStatement by) =>
        expression switch
        {
            CheckedVariable variable => variable.Symbol.IsReassigned && Assigns(by, variable.Symbol),
            CheckedCall call when HasState(call) => true,

            // An assignment changes a variable's elements, but never its sizes.
            CheckedCall call when IsShape(call) => ShapeMayChange(call.Arguments[0], by),
            _ => expression.Parts.Any(part => MayChange(part, by)),
        };

    public static bool HasState(CheckedCall call) =>
        call.Name == "target" || call.Name.HasSuffix("_rng") || call.Name.HasSuffix("_lp");

    public static bool IsShape(CheckedCall call) =>
        !call.Signature.IsUsers && call.Name is "size" or "rows" or "cols" or "num_elements" or "dims";

    private static bool ShapeMayChange(CheckedExpression container, CheckedStatement by) =>
        container switch
        {
            CheckedVariable => false,
            CheckedIndexed indexed => ShapeMayChange(indexed.Target, by)
                || indexed.Subscripts.SelectMany(subscript => subscript.Parts).Any(part => MayChange(part, by)),
            _ => MayChange(container, by),
        };

    public static bool Assigns(CheckedStatement? statement, Symbol symbol) =>
        statement switch
        {
            CheckedAssignment assignment => assignment.Target.Variables.Contains(symbol),
            CheckedBlock block => block.Statements.Any(inner => Assigns(inner, symbol)),
            CheckedIf branch => Assigns(branch.Then, symbol) || Assigns(branch.Else, symbol),
            CheckedLoop loop => Assigns(loop.Body, symbol),
            _ => false,
        };
}
