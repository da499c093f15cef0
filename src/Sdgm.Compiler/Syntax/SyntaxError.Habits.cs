using Sdgm.Compiler.Syntax.Generated;

namespace Sdgm.Compiler.Syntax;

// Habits from R, Python, C and BUGS, at which the nearest mend would be the wrong advice.
internal sealed partial class SyntaxError
{
    private string? AdviceOnHabits()
    {
        string[] before = [.. tokens[statementStart..at].Select(token => token.Text)];
        bool isDeclaration = tokens[statementStart..at].Exists(token => token.Type == SdgmLexer.TYPE);
        bool isInCall = before.Count(text => text == "(") > before.Count(text => text == ")");
        return (before, found.Text) switch
        {
            (["for"] or ["for", "("] or ["for", "(", _], _) => "a loop is written 'for (i in 1:N)'",
            (["if" or "while"], _) => "the condition goes in parentheses",
            (["if" or "while", ..], "=") when isInCall => "write '==' to compare",
            ([_, ..], "and") => "write '&&'",
            ([_, ..], "or") => "write '||'",
            (["elif" or "elseif", ..], _) => "write 'else if'",
            ([.., "*"], "*") => "write '^' for a power",
            ([.., "+", "+"], ";" or ")") => "write '+= 1'",
            (_, "=") when isInCall => "arguments have no names, and go by their order",
            (_, "|") when before.Contains("~") => "after '~', leave out the outcome and the '|'",
            ([_, ..], "<") when isDeclaration => "bounds follow the type, as in 'vector<lower=0>[N] x'",
            (_, "(") when isDeclaration && !isInCall && before.Length > 1 && !before.Contains("=") =>
                "functions are defined only at the top of the functions block; is a '}' missing above?",
            _ => null,
        };
    }
}
