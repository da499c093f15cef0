using System.Globalization;
using System.Text.RegularExpressions;
using Sdgm.Data.Text;
using Sdgm.Data.Values;

namespace Sdgm.Formulas.Syntax;

/// <summary>Parses a formula by precedence climbing, with R's precedences.</summary>
internal sealed partial class FormulaParser(Formula formula)
{
    private const int MaxCharacters = 100_000;
    private const int MaxOperators = 1000;
    private const int MaxDepth = 100;

    // R's minus sign binds tighter than all but the power.
    private const int PrecedenceOfSign = 7;
    private const int PrecedenceOfPower = 8;

    // Of two that start alike, the longer comes first.
    private static readonly OrderedDictionary<string, int> Precedences = new()
    {
        ["||"] = 1,
        ["|"] = 1,
        ["<="] = 2,
        [">="] = 2,
        ["=="] = 2,
        ["!="] = 2,
        ["<"] = 2,
        [">"] = 2,
        ["+"] = 3,
        ["-"] = 3,
        ["*"] = 4,
        ["/"] = 4,
        ["%in%"] = 5,
        [":"] = 6,
        ["^"] = PrecedenceOfPower,
    };

    private readonly string text = formula.Text;
    private int position;
    private int depth;
    private int operators;

    public (Expression? Left, Expression Right, bool HasTilde) Parse()
    {
        if (text.Length > MaxCharacters)
            throw formula.Fault(0, $"there are more than {Numbers.Count(MaxCharacters)} characters");

        Expression? first = Sees("~") ? null : Operations(0);
        Expression? second = Takes("~") ? Operations(0) : null;
        SkipSpaces();
        if (position < text.Length)
            throw Unexpected("an operator such as + is");
        return second is null ? (null, first!, false) : (first, second, true);
    }

    [GeneratedRegex(@"\G([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?(?![\w.])")]
    private static partial Regex NumberAhead();

    private void SkipSpaces()
    {
        while (position < text.Length && char.IsWhiteSpace(text[position]))
            position++;
    }

    private bool Sees(string symbol)
    {
        SkipSpaces();
        return text.AsSpan(position).StartsWith(symbol);
    }

    private bool Takes(string symbol)
    {
        bool isThere = Sees(symbol);
        position += isThere ? symbol.Length : 0;
        return isThere;
    }

    private DataException Unexpected(string wanted)
    {
        if (position >= text.Length)
            return formula.Fault(text.Length, $"{wanted} needed at the end");
        if (text[position] == '=')
            return formula.Fault(position, "'=' and named arguments are not supported; the response is followed by ~");
        return formula.Fault(position, $"{wanted} needed here; a name with spaces or symbols goes in `backticks`");
    }

    private Expression Operations(int weakest)
    {
        depth++;
        if (depth > MaxDepth)
            throw formula.Fault(position, $"brackets are nested more than {MaxDepth} deep");

        Expression left = Operand();
        while (Precedences.Keys.FirstOrDefault(Sees) is { } symbol && Precedences[symbol] > weakest)
        {
            operators++;
            if (operators > MaxOperators)
                throw formula.Fault(position, $"there are more than {Numbers.Count(MaxOperators)} operators");

            int start = position;
            position += symbol.Length;
            Expression right = Operations(symbol == "^" ? PrecedenceOfPower - 1 : Precedences[symbol]);
            left = new Operation(start, symbol, left, right);
        }

        depth--;
        return left;
    }

    private Expression Operand()
    {
        // As in R, a plus sign may stand before a term.
        Takes("+");
        SkipSpaces();
        int start = position;
        if (Takes("-"))
            return new Negation(start, Operations(PrecedenceOfSign));
        if (Takes("("))
            return new Bracketed(start, Closed(Operations(0)));
        if (position < text.Length && Quoting.IsQuote(text[position]))
            return new ColumnName(
                start,
                Quoting.Read(text, ref position) ?? throw formula.Fault(start, "a quote is never closed")
            );
        if (NumberAhead().Match(text, position) is { Success: true } number)
        {
            position += number.Length;
            return new Literal(start, double.Parse(number.Value, CultureInfo.InvariantCulture));
        }

        while (position < text.Length && Quoting.IsInName(text[position]))
            position++;
        return text[start..position] switch
        {
            "" => throw Unexpected("a term is"),
            "." => new OtherColumns(start),
            var function when Takes("(") => new Call(start, function, Closed(Arguments())),
            var name => new ColumnName(start, name),
        };
    }

    private Expression[] Arguments()
    {
        List<Expression> arguments = [Operations(0)];
        while (Takes(","))
            arguments.Add(Operations(0));
        return [.. arguments];
    }

    private T Closed<T>(T inside) => Takes(")") ? inside : throw Unexpected("')' is");
}
