namespace Sdgm.Data.Labels;

/// <summary>
/// What the first table settled, so that a later one is read the same way: levels, and the numbers of scalings.
/// </summary>
internal sealed class Codebook(
    Dictionary<string, string[]> lists,
    Dictionary<string, double[]> scalings,
    string scope = ""
)
{
    public Codebook()
        : this([], []) { }

    public IReadOnlyDictionary<string, string[]> AllLists => lists;

    public IReadOnlyDictionary<string, double[]> AllScalings => scalings;

    /// <summary>The part of it for the matrices of one width.</summary>
    public Codebook For(string width) => new(lists, scalings, $"{width}/");

    public Codebook Copy() => new(new(lists), new(scalings));

    public string[]? Find(string name) => lists.GetValueOrDefault(scope + name);

    public void Set(string name, string[] list) => lists[scope + name] = list;

    public string[] List(string name, Func<string[]> first) => Remembered(lists, name, first);

    public double[] Numbers(string name, Func<double[]> first) => Remembered(scalings, name, first);

    private T Remembered<T>(Dictionary<string, T> entries, string name, Func<T> first)
    {
        if (!entries.ContainsKey(scope + name))
            entries.Add(scope + name, first());
        return entries[scope + name];
    }
}
