using Sdgm.Runtime;

namespace Sdgm.Formats;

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

    public List<string> Notes { get; } = [];

    public IReadOnlyDictionary<string, DataValue> Values => values;

    public bool Contains(string name) => values.ContainsKey(name);

    public void Add(string name, DataValue value)
    {
        if (
            values.TryAdd(name, value)
            || (values[name] is var known && known.Fault == value.Fault && known.SameAs(value))
        )
            return;
        string Describe(DataValue side) =>
            side.Numbers.Length == 1 ? $"as {DataValue.Show(side.Numbers[0])} by {side.Origin}" : $"by {side.Origin}";
        throw new DataException(
            $"'{name}' is given twice, with different values: {Describe(values[name])}, and {Describe(value)}"
        );
    }

    public ReadOnlySpan<double> Read(string name, int line, bool isInteger, int[] sizes)
    {
        bool isEmpty = Array.Exists(sizes, size => size == 0);
        if (!values.TryGetValue(name, out DataValue? value))
            return isEmpty ? [] : throw new ModelException(line, Missing(name, sizes));
        if (value.Fault is not null)
            throw new ModelException(line, $"'{name}' in {value.Origin} {value.Fault}");
        bool fits =
            value.Shape.AsSpan().SequenceEqual(sizes)
            || (isEmpty ? value.Numbers.Length == 0 : value.Numbers.Length == 1 && sizes.All(size => size == 1));
        if (!fits)
        {
            string hint =
                sizes.Length > 1 && value.Shape.Reverse().SequenceEqual(sizes)
                    ? "; it looks transposed, and must be given row by row"
                    : "";
            throw new ModelException(
                line,
                $"'{name}' is declared to hold {DataValue.Show(sizes)}, but {value.Origin} gives {DataValue.Show(value.Shape)}{hint}"
            );
        }

        int odd = isInteger
            ? Array.FindIndex(value.Numbers, number => !double.IsInteger(number) || Math.Abs(number) > int.MaxValue)
            : -1;
        if (odd < 0)
            return value.Numbers;
        string element = new VariableLayout(name, default, 0, sizes, 0).ElementName(odd),
            place = value.Lines is null || sizes.Length == 0
                ? ""
                : $", line {value.Lines[odd / (value.Numbers.Length / sizes[0])]}";
        throw new ModelException(
            line,
            $"{element} is {DataValue.Show(value.Numbers[odd])} in {value.Origin}{place}, but is declared int{(double.IsInteger(value.Numbers[odd]) ? ", and no int is that large" : "")}"
        );
    }

    private string Missing(string name, int[] sizes)
    {
        if (Sources.Count == 0 && values.Count == 0)
            return $"'{name}' needs a value, and no data was given; name a file with --data";
        string hint =
            Spelling.Nearest(name, UnusedNames) is { } nearest ? $"; is '{nearest}' meant for it?"
            : !values.Values.Any(value => value.Lines is not null) ? ""
            : sizes.Length == 0 ? $"; give it with --set {name}=..."
            : sizes.Length == 2 ? $"; build it from columns with --matrix {name}=1+a+b"
            : "";
        return $"'{name}' is not in {(Sources.Count == 0 ? "the data" : string.Join(" or ", Sources))}{hint}";
    }
}
