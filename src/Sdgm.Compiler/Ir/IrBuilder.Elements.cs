namespace Sdgm.Compiler.Ir;

// Lets the message of a check say which element of a vectorised call failed it.
internal sealed partial class IrBuilder
{
    private readonly List<(List<Atom> Elements, Atom[] Indexes)> turns = [];

    /// <summary>Builds code in which these values are the elements at those indexes, which count from zero.</summary>
    public T NamingElements<T>(List<Atom> elements, Atom[] indexes, Func<T> build)
    {
        turns.Add((elements, indexes));
        T result = build();
        turns.RemoveAt(turns.Count - 1);
        return result;
    }

    // Other checks stay free of the indexes, so that they can be hoisted.
    private Check WithElement(Check check)
    {
        Atom[] shown = [.. check.Values.OfType<Temp>().Select(value => OperandOf(Ops.ToReal, value) ?? value)];
        Atom[]? indexes = turns.Find(turn => turn.Elements.Intersect(shown).Any()).Indexes;
        if (indexes is null || check.Condition.Is(1))
            return check;

        IEnumerable<string> holes = indexes.Select((_, axis) => Ir.Check.Hole(check.Values.Length + axis));
        return check with
        {
            Message = $"{check.Message} (element {string.Join(',', holes)})",
            Values = [.. check.Values, .. indexes.Select(index => Add(index, 1))],
        };
    }
}
