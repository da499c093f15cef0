namespace Sdgm.Runtime;

/// <summary>
/// Loops over the indexes below a count. LINQ on value types is not precompiled, and compiling it took a fifth of a
/// typical run, so code that every run passes through uses these, and keeps its LINQ to reference types.
/// </summary>
internal static class Loops
{
    public static double[] Numbers(int count, Func<int, double> value)
    {
        double[] values = new double[count];
        for (int i = 0; i < count; i++)
            values[i] = value(i);
        return values;
    }

    public static int[] Integers(int count, Func<int, int> value)
    {
        int[] values = new int[count];
        for (int i = 0; i < count; i++)
            values[i] = value(i);
        return values;
    }

    public static T[] Items<T>(int count, Func<int, T> item)
        where T : class
    {
        var items = new T[count];
        for (int i = 0; i < count; i++)
            items[i] = item(i);
        return items;
    }

    public static int[] Where(int count, Func<int, bool> holds)
    {
        List<int> indexes = [];
        for (int i = 0; i < count; i++)
        {
            if (holds(i))
                indexes.Add(i);
        }

        return indexes.ToArray();
    }

    public static void Fill(Span<int> values, int value)
    {
        foreach (ref int each in values)
            each = value;
    }

    public static double Sum(int count, Func<int, double> term)
    {
        double sum = 0;
        for (int i = 0; i < count; i++)
            sum += term(i);
        return sum;
    }

    public static double Max(int count, Func<int, double> value)
    {
        double max = double.NegativeInfinity;
        for (int i = 0; i < count; i++)
            max = Math.Max(max, value(i));
        return max;
    }

    /// <summary>The largest of some counts, or zero if there are none.</summary>
    public static int MaxCount(int count, Func<int, int> value)
    {
        int max = 0;
        for (int i = 0; i < count; i++)
            max = Math.Max(max, value(i));
        return max;
    }

    public static double Min(int count, Func<int, double> value) => -Max(count, i => -value(i));
}
