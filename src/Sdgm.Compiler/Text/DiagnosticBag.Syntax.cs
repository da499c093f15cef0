using System.Globalization;
using System.Text;

namespace Sdgm.Compiler.Text;

// Errors of spelling and grammar, and limits.
internal sealed partial class DiagnosticBag
{
    public void StrayCharacter(TextSpan span, Rune character) =>
        SyntaxError(span, DescribeStray(character), PlainFormOf(character));

    public void OpenComment(TextSpan span) => SyntaxError(span, "this comment is never closed", "end it with '*/'");

    public void Missing(TextSpan span, string token, bool mayBeOperator) =>
        SyntaxError(span, $"'{token}' is missing here", mayBeOperator ? "or else an operator, such as '*'" : null);

    public void ClosesNothing(TextSpan span, string bracket) =>
        SyntaxError(span, $"this '{bracket}' closes nothing", "remove it, or add the opening one that is missing");

    public void Unexpected(TextSpan span, string found, string? expected, string? fix = null) =>
        SyntaxError(
            span,
            expected is null ? $"{found} cannot come here" : $"expected {expected}, but found {found}",
            fix
        );

    public void UnknownType(TextSpan span, string name, string? nearest) =>
        SyntaxError(span, $"'{name}' is not a type", Suggest(nearest));

    public void NotSupported(TextSpan span, string feature) =>
        Error(DiagnosticKinds.Unsupported, span, $"{feature} not supported");

    public void TooDeep(TextSpan span) =>
        Error(DiagnosticKinds.Limit, span, $"this is nested deeper than the limit of {Limits.Nesting} levels");

    public void StatementTooLong(TextSpan span) =>
        Error(
            DiagnosticKinds.Limit,
            span,
            $"this statement is longer than the limit of {Limits.StatementTokens} tokens",
            "pass long lists as data"
        );

    public void TooLarge(TextSpan span) =>
        Error(
            DiagnosticKinds.Limit,
            span,
            $"with its functions inlined, the program is larger than the limit of {Limits.Instructions} instructions",
            "use loops in place of repeated calls"
        );

    public void IntegerTooLarge(TextSpan span) =>
        SyntaxError(span, "this integer is larger than 2147483647", "add a decimal point to make it a real");

    public void BlockOutOfOrder(TextSpan span, string block) =>
        SyntaxError(
            span,
            $"the {block} block is repeated or out of order",
            "the order is functions, data, transformed data, parameters, transformed parameters, model, "
                + "generated quantities"
        );

    public void UselessExpression(TextSpan span) =>
        SyntaxError(span, "this expression is not a statement", "assign it to a variable, or add it with 'target +='");

    public void WrongSizeCount(TextSpan span, string type, int count)
    {
        string sizes = count switch
        {
            0 => "no size",
            1 => "one size",
            _ => "two sizes",
        };
        string fix = count switch
        {
            0 => $"write 'array[N] {type}' for an array",
            1 => $"write '{type}[N] x'",
            _ => $"write '{type}[N, K] x'",
        };
        SyntaxError(span, $"{type} takes {sizes} in brackets", fix);
    }

    public void BadBound(TextSpan span, string name, string? nearest) =>
        SyntaxError(
            span,
            $"'{name}' is not allowed here: give lower and upper, or offset and multiplier, once each",
            Suggest(nearest)
        );

    public void CannotBeConstrained(TextSpan span, string what) =>
        SyntaxError(span, $"{what} cannot have this constraint");

    private static string DescribeStray(Rune character)
    {
        if (character.Value == '"')
            return "this string is not closed on its line";
        if (character.IsAscii && !Rune.IsControl(character))
            return $"the character '{character}' cannot be used here";

        string shown = Rune.IsControl(character) ? "" : $"'{character}' ";
        string codePoint = character.Value.ToString("X4", CultureInfo.InvariantCulture);
        return $"the character {shown}(U+{codePoint}) may appear only in comments and strings";
    }

    // What other languages, word processors and PDF files put in place of plain characters.
    private static string? PlainFormOf(Rune character) =>
        character.Value switch
        {
            '&' => "write '&&'",
            0x2212 or 0x2013 or 0x2014 => "write '-'",
            0x2018 or 0x2019 or 0x2032 => "write \"'\"",
            0x201C or 0x201D => "write '\"'",
            0x223C or 0x02DC => "write '~'",
            0xD7 or 0x2217 => "write '*'",
            0xA0 or 0x200B => "write an ordinary space",
            _ => null,
        };

    private void SyntaxError(TextSpan span, string message, string? fix = null) =>
        Error(DiagnosticKinds.Syntax, span, message, fix);
}
