using System.Globalization;

namespace Sdgm.CmdStan.Protocol;

/// <summary>How a Stan CSV file spells numbers, names and comments.</summary>
internal static class CsvText
{
    /// <summary>The most significant digits that CmdStan accepts.</summary>
    public const int MaxDigits = 18;

    public static bool IsComment(string line) => line.StartsWith('#');

    /// <summary>Whether a column is a method's own, and no variable of the model.</summary>
    public static bool IsOfMethod(string column) => column.EndsWith("__", StringComparison.Ordinal);

    /// <summary>A number that could be an int keeps all its digits.</summary>
    public static string Number(double value, int digits)
    {
        if (double.IsNaN(value))
            return "nan";
        if (double.IsInfinity(value))
            return value < 0 ? "-inf" : "inf";

        bool isInt = double.IsInteger(value) && Math.Abs(value) <= int.MaxValue;
        return value.ToString(isInt ? "F0" : $"g{digits}", CultureInfo.InvariantCulture);
    }

    /// <summary>From a column such as <c>x.1.3:2.4</c> to the name <c>x[1,3].2[4]</c>.</summary>
    public static string NameOf(string column)
    {
        static string WithBrackets(string member) =>
            member.Split('.', 2) is [var name, var indexes] ? $"{name}[{indexes.Replace('.', ',')}]" : member;
        return string.Join('.', column.Split(':').Select(WithBrackets));
    }
}
