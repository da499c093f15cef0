using System.Globalization;
using Sdgm.Data.Labels;
using Sdgm.Data.Tables;

namespace Sdgm.Data.Binding;

/// <summary>A column that two tables have, with one code for each label in either. A missing value has -1.</summary>
internal sealed class SharedColumn
{
    public SharedColumn(ViewedColumn own, ViewedColumn theirs)
    {
        Own = own;
        Theirs = theirs;
        var levels = new Levels([.. Levels.In(own, theirs)]);
        int[] CodesOf(ViewedColumn side) =>
            Array.ConvertAll(side.View.Rows, row => side.Column.IsMissing(row) ? -1 : levels.Code(side.Column[row]));
        OwnCodes = CodesOf(own);
        TheirCodes = CodesOf(theirs);
        Respelling = MatchByValue(levels.Labels);
    }

    /// <summary>An example, if the tables were matched by numbers that they write differently.</summary>
    public string? Respelling { get; }

    public ViewedColumn Own { get; }

    public ViewedColumn Theirs { get; }

    public int[] OwnCodes { get; }

    public int[] TheirCodes { get; }

    public string Header => Own.Column.Header;

    /// <summary>The first of the own rows whose partner has another value, or -1.</summary>
    public int FirstDisagreement(int[] partners)
    {
        for (int i = 0; i < partners.Length; i++)
        {
            int theirs = partners[i] < 0 ? -1 : TheirCodes[partners[i]];
            if (theirs >= 0 && OwnCodes[i] >= 0 && OwnCodes[i] != theirs)
                return i;
        }

        return -1;
    }

    public string DescribeDisagreement(int[] partners)
    {
        static string Cell(ViewedColumn side, int position) =>
            $"'{side.Column[side.View.Rows[position]]}' at {side.View.Table.Place(side.View.Rows[position])}";
        int first = FirstDisagreement(partners);
        return $"'{Header}' is {Cell(Own, first)} and {Cell(Theirs, partners[first])}";
    }

    // R and spreadsheets write 15 digits, and other programs 17.
    private static double Rounded(double number) =>
        double.IsInteger(number)
            ? number
            : double.Parse(number.ToString("G15", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>
    /// One program writes 1.50 or 007 where another writes 1.5 or 7. Those match if every label is a number, unless a
    /// table has both, and so means two things by them.
    /// </summary>
    private string? MatchByValue(string[] labels)
    {
        if (OwnCodes.AsSpan().SequenceEqual(TheirCodes))
            return null;

        Dictionary<double, int> codesOfValues = [];
        int[] merged = new int[labels.Length];
        for (int code = 0; code < labels.Length; code++)
        {
            if (LabelOrder.NumberIn(labels[code]) is not { } number)
                return null;
            double value = Rounded(number);
            merged[code] = codesOfValues.TryAdd(value, code) ? code : codesOfValues[value];
        }

        int Merged(int code) => code < 0 ? code : merged[code];
        bool StayDistinct(int[] codes) => codes.Distinct().Count() == codes.Select(Merged).Distinct().Count();
        if (codesOfValues.Count == labels.Length || !StayDistinct(OwnCodes) || !StayDistinct(TheirCodes))
            return null;

        // The own labels came first, and keep their codes.
        int respelt = Array.Find(TheirCodes, code => Merged(code) != code);
        Array.ConvertAll(TheirCodes, Merged).CopyTo(TheirCodes, 0);
        return $"'{labels[merged[respelt]]}' for '{labels[respelt]}' in '{Header}'";
    }
}
