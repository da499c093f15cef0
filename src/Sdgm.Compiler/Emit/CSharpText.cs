using System.Globalization;
using System.Text;
using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Emit;

/// <summary>Literals and comments. Nothing a user wrote can end one early.</summary>
internal static class CSharpText
{
    public static string Quote(string? text)
    {
        if (text is null)
            return "null";
        var quoted = new StringBuilder("\"");
        foreach (char c in text)
        {
            if (c is '"' or '\\')
                quoted.Append('\\').Append(c);
            else if (c is < ' ' or > '~')
                quoted.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:X4}");
            else
                quoted.Append(c);
        }

        return quoted.Append('"').ToString();
    }

    public static string Comment(string text) =>
        "// " + string.Concat(text.Take(140).Select(c => c is < ' ' or > '~' ? ' ' : c)).TrimEnd();

    public static string Literal(Constant constant)
    {
        double value = constant.Value;
        if (constant.Type == IrType.Bool)
            return value != 0 ? "true" : "false";
        if (!double.IsFinite(value))
            return double.IsNaN(value) ? "double.NaN"
                : value > 0 ? "double.PositiveInfinity"
                : "double.NegativeInfinity";
        string digits =
            constant.Type == IrType.Int
                ? ((int)value).ToString(CultureInfo.InvariantCulture)
                : value.ToString("R", CultureInfo.InvariantCulture);
        return constant.Type == IrType.Int || digits.AsSpan().ContainsAny('.', 'E') ? digits : digits + ".0";
    }
}
