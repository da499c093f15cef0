using System.Globalization;
using System.Text;
using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Emit;

/// <summary>Literals and comments. Nothing a user wrote can end one early.</summary>
internal static class CSharpText
{
    private const int LongestComment = 140;

    public static string Quote(string? text)
    {
        if (text is null)
            return "null";

        var quoted = new StringBuilder("\"");
        foreach (char c in text)
        {
            if (c is '"' or '\\')
                quoted.Append('\\').Append(c);
            else if (IsPlain(c))
                quoted.Append(c);
            else
                quoted.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:X4}");
        }

        return quoted.Append('"').ToString();
    }

    /// <summary>The name of a tuple's member, such as <c>x[].2</c>, becomes <c>x_2</c>.</summary>
    public static string? Identifier(string? name) =>
        name is null ? null : string.Join('_', name.Split(['.', '[', ',', ']'], StringSplitOptions.RemoveEmptyEntries));

    public static string Comment(string text) =>
        "// " + string.Concat(text.Take(LongestComment).Select(c => IsPlain(c) ? c : ' ')).TrimEnd();

    public static string Literal(bool value) => value ? "true" : "false";

    public static string Literal(Constant constant) =>
        constant.Type switch
        {
            IrType.Bool => Literal(constant.Value != 0),
            IrType.Int => ((int)constant.Value).ToString(CultureInfo.InvariantCulture),
            _ => Literal(constant.Value),
        };

    private static string Literal(double value)
    {
        if (double.IsNaN(value))
            return "double.NaN";
        if (double.IsInfinity(value))
            return value > 0 ? "double.PositiveInfinity" : "double.NegativeInfinity";

        string digits = value.ToString("R", CultureInfo.InvariantCulture);
        return digits.AsSpan().ContainsAny('.', 'E') ? digits : digits + ".0";
    }

    private static bool IsPlain(char c) => c is >= ' ' and <= '~';
}
