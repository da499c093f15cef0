using Sdgm.Data.Labels;
using Sdgm.Data.Text;
using Sdgm.Data.Values;
using Sdgm.Runtime;

namespace Sdgm.Data.Binding;

/// <summary>Named values from any number of sources, read by their declared types.</summary>
internal sealed class DataSet : IDataSource
{
    private readonly Dictionary<string, DataValue> values = [];

    /// <summary>The files read, for messages.</summary>
    public List<string> Sources { get; } = [];

    /// <summary>Names that the sources hold and the model does not use, one of which may be a misspelling.</summary>
    public List<string> UnusedNames { get; } = [];

    /// <summary>For a size such as J, the name of each of its levels.</summary>
    public Dictionary<string, string[]> Labels { get; } = [];

    /// <summary>For a variable that no source gave, the end of the message, if it is known where it is.</summary>
    public Dictionary<string, string> HintsForMissing { get; } = [];

    /// <summary>What reading had to report.</summary>
    public NoteList Report { get; } = new();

    /// <summary>The same as text, once binding is over.</summary>
    public List<string> Notes => field ??= [.. Report.All.Select(note => note.Message)];

    /// <summary>How its labels were coded.</summary>
    public Codebook Codebook { get; init; } = new();

    /// <summary>Whether ones stand in for a response that new data does not have.</summary>
    public bool LacksResponse { get; set; }

    public IReadOnlyDictionary<string, DataValue> Values => values;

    public bool Contains(string name) => values.ContainsKey(name);

    public void Add(string name, DataValue value)
    {
        if (values.TryAdd(name, value))
            return;
        DataValue known = values[name];
        if (known.Fault != value.Fault || !known.SameAs(value))
            throw new DataException(
                $"'{name}' is given twice, with different values: {HowGiven(known)}, and {HowGiven(value)}"
            );
    }

    public ReadOnlySpan<double> Read(string name, int line, bool isInteger, int[] sizes)
    {
        bool isEmpty = Array.Exists(sizes, size => size == 0);
        if (!values.TryGetValue(name, out DataValue? value))
            return isEmpty ? [] : throw new ModelException(line, Missing(name, sizes));
        if (value.Fault is not null)
            throw new ModelException(line, $"'{name}' in {value.Origin} {value.Fault}");

        // R writes a container of one element as a plain number, and an empty one with no shape.
        bool isLoneElement = value.Numbers.Length == 1 && Array.TrueForAll(sizes, size => size == 1);
        bool areBothEmpty = isEmpty && value.Numbers.Length == 0;
        if (!value.Shape.AsSpan().SequenceEqual(sizes) && !isLoneElement && !areBothEmpty)
            throw new ModelException(line, WrongShape(name, value, sizes));

        int firstNonInt = isInteger ? Array.FindIndex(value.Numbers, number => !IsInt(number)) : -1;
        if (firstNonInt >= 0)
            throw new ModelException(line, NotAnInt(name, value, sizes, firstNonInt));
        return value.Numbers;
    }

    private static bool IsInt(double number) => double.IsInteger(number) && Math.Abs(number) <= int.MaxValue;

    private static string HowGiven(DataValue value) =>
        value.Numbers is [var only] ? $"as {DataValue.Show(only)} by {value.Origin}" : $"by {value.Origin}";

    private static string WrongShape(string name, DataValue value, int[] sizes)
    {
        bool isTransposed = sizes.Length > 1 && value.Shape.Reverse().SequenceEqual(sizes);
        string hint = isTransposed ? "; it looks transposed, and must be given row by row" : "";
        string given = DataValue.Show(value.Shape);
        return $"'{name}' is declared to hold {DataValue.Show(sizes)}, but {value.Origin} gives {given}{hint}";
    }

    private static string NotAnInt(string name, DataValue value, int[] sizes, int position)
    {
        string element = new VariableLayout(name, default, 0, sizes, 0).ElementName(position);
        string place = value.Origin;
        if (value.PlaceOfRow is not null && sizes.Length > 0)
        {
            int rowLength = value.Numbers.Length / sizes[0];
            place += $", {value.PlaceOfRow(position / rowLength)}";
        }

        double number = value.Numbers[position];
        string hint = double.IsInteger(number) ? ", and no int is that large" : "";
        return $"{element} is {DataValue.Show(number)} in {place}, but is declared int{hint}";
    }

    private string Missing(string name, int[] sizes)
    {
        if (Sources.Count == 0 && values.Count == 0)
            return $"'{name}' needs a value, and no data was given; name a file with {OptionNames.Current.Data}";
        string sources = Sources.Count == 0 ? "the data" : string.Join(" or ", Sources);
        return $"'{name}' is not in {sources}{HowToGive(name, sizes)}";
    }

    private string HowToGive(string name, int[] sizes)
    {
        if (TupleNames.Whole(name) != name)
            return "; a tuple is a JSON object with the keys \"1\", \"2\" and so on";
        if (HintsForMissing.TryGetValue(name, out string? hint))
            return hint;
        if (Spelling.Nearest(name, UnusedNames) is { } nearest)
            return $"; is '{nearest}' meant for it?";
        bool usesTables = values.Values.Any(value => value.PlaceOfRow is not null);
        return sizes.Length switch
        {
            0 when usesTables => $"; give it with {OptionNames.Current.Set(name, "...")}",
            2 when usesTables => $"; build it from columns with {OptionNames.Current.SetMatrix(name, "1+a+b")}",
            _ => "",
        };
    }
}
