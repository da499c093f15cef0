using System.Globalization;
using Sdgm.Data.Tables;
using Sdgm.Data.Text;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>
/// Parses assignments of numbers, vectors and arrays. Any other value is a fault only if the model reads it.
/// </summary>
internal sealed class RDumpParser(string path, string text)
{
    // A range such as 1:2000000000 is short to write.
    private const int MaxNumbers = 250_000_000;
    private const int MaxDepth = 50;

    private int position;
    private int depth;
    private long numbersRead;

    // Of the value in hand.
    private List<double> numbers = [];
    private int[]? shape;
    private string? fault;
    private bool hasGaps;

    private bool IsAtEnd => !SkipSpace();

    public List<NamedValue> ReadAll()
    {
        List<NamedValue> values = [];
        while (!IsAtEnd)
        {
            string name = Word();
            if (name == "" || !(Takes("<-") || Takes("=")))
                throw Unexpected("an assignment such as N <- 10");
            values.Add(new(name, Value()));
            Takes(";");
        }

        return values;
    }

    /// <summary>R stores an array with its first index fastest.</summary>
    private static double[] RowByRow(List<double> columnMajor, int[] sizes)
    {
        double[] reordered = new double[columnMajor.Count];
        for (int from = 0; from < reordered.Length; from++)
        {
            int to = 0;
            int rest = from;
            foreach (int size in sizes)
            {
                to = to * size + rest % size;
                rest /= size;
            }

            reordered[to] = columnMajor[from];
        }

        return reordered;
    }

    private static double? NumberIn(string word) =>
        word switch
        {
            "TRUE" or "T" => 1,
            "FALSE" or "F" => 0,
            [.., 'f'] => CellReader.WordValue(word),
            _ => double.TryParse(word.TrimEnd('L'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                ? value
                : null,
        };

    private DataValue Value()
    {
        numbers = [];
        shape = null;
        fault = null;
        hasGaps = false;
        bool isVector = Items();
        int[] sizes = shape ?? (isVector ? [numbers.Count] : []);
        if (sizes.Aggregate(1.0, (product, size) => product * size) != numbers.Count)
            fault ??= $"has {numbers.Count} values, which do not fill {DataValue.Show(sizes)}";
        return new(fault is null ? RowByRow(numbers, sizes) : [], sizes, path)
        {
            Fault = fault ?? (hasGaps ? "has a missing value" : null),
            HasOnlyGaps = fault is null && hasGaps,
        };
    }

    /// <summary>Adds the numbers of one expression, and says if it was more than a bare number.</summary>
    private bool Items(bool mayBeNamed = false, bool inStructure = false)
    {
        bool isQuoted = SkipSpace() && Quoting.IsQuote(text[position]);
        string word = Word();
        if (mayBeNamed && Takes("="))
            return inStructure ? Aside(word) : Items();
        if (Takes("("))
            return Call(word);
        if (word == "" && !isQuoted)
            throw Unexpected("a value");

        double? first = isQuoted ? null : NumberIn(word);
        bool isMissing = !isQuoted && word is "NA" or "NA_real_" or "NA_integer_";
        hasGaps |= isMissing;
        if (first is null && !isMissing)
            fault ??= $"has '{word}', where a number is needed";
        if (!Takes(":"))
        {
            Add(first ?? double.NaN, step: 0, count: 1);
            return false;
        }

        if (first is not { } from || NumberIn(Word()) is not { } to || !double.IsFinite(to - from))
            throw Unexpected("a range of numbers");
        Add(from, to < from ? -1 : 1, Math.Floor(Math.Abs(to - from)) + 1);
        return true;
    }

    private bool Call(string function)
    {
        depth++;
        if (depth > MaxDepth)
            throw Fault($"brackets are nested more than {MaxDepth} deep");

        int earlier = numbers.Count;
        while (!Takes(")"))
        {
            Items(mayBeNamed: true, inStructure: function == "structure" && !Sees(".Data"));
            if (!Takes(",") && !Sees(")"))
                throw Unexpected("',' or ')'");
        }

        depth--;
        if (function is "integer" or "double" or "numeric" or "logical" && numbers.Count == earlier + 1)
        {
            double length = numbers[^1];
            numbers.RemoveAt(earlier);
            Add(0, step: 0, double.MaxNumber(length, 0));
        }
        else if (function is not ("c" or "structure" or "as.integer" or "as.numeric" or "as.double"))
        {
            fault = $"is made by {function}(...), and an R dump is read only for numbers, vectors and arrays";
        }

        return true;
    }

    /// <summary>Reads an attribute of a structure, of which only its sizes matter.</summary>
    private bool Aside(string name)
    {
        List<double> values = numbers;
        string? faultOfValues = fault;
        bool valuesHaveGaps = hasGaps;
        numbers = [];
        Items();
        if (name is ".Dim" or "dim")
            shape = [.. numbers.Select(size => (int)Math.Clamp(size, 0, int.MaxValue))];
        numbers = values;
        fault = faultOfValues;
        hasGaps = valuesHaveGaps;
        return true;
    }

    private void Add(double first, int step, double count)
    {
        if (numbersRead + count > MaxNumbers)
            throw Fault($"the file holds more than the limit of {Numbers.Count(MaxNumbers)} numbers");
        numbersRead += (long)count;
        for (int i = 0; i < count; i++)
            numbers.Add(step == 0 ? first : first + (double)step * i);
    }

    /// <summary>A name, a number or a string.</summary>
    private string Word()
    {
        if (SkipSpace() && Quoting.IsQuote(text[position]))
        {
            int opening = position;
            if (Quoting.Read(text, ref position) is { } quoted)
                return quoted;
            position = opening;
            throw Fault("a quote is opened here and never closed");
        }

        int start = position;
        bool IsSign() => text[position] is '-' or '+' && (position == start || text[position - 1] is 'e' or 'E');
        while (position < text.Length && (Quoting.IsInName(text[position]) || IsSign()))
            position++;
        return text[start..position];
    }

    /// <summary>Passes white space and comments, and says if anything follows.</summary>
    private bool SkipSpace()
    {
        bool isInComment = false;
        for (; position < text.Length; position++)
        {
            isInComment = text[position] == '#' || (isInComment && text[position] is not ('\n' or '\r'));
            if (!isInComment && !char.IsWhiteSpace(text[position]))
                return true;
        }

        return false;
    }

    private bool Sees(string symbol) => SkipSpace() && text.AsSpan(position).StartsWith(symbol);

    private bool Takes(string symbol)
    {
        bool isThere = Sees(symbol);
        position += isThere ? symbol.Length : 0;
        return isThere;
    }

    private DataException Unexpected(string wanted) => Fault($"{wanted} is needed here, in R's dump format");

    private DataException Fault(string cause) =>
        DataException.At(path, text.AsSpan(0, position).Count('\n') + 1, cause);
}
