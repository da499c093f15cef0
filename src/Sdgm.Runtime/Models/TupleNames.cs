using System.Globalization;

namespace Sdgm.Runtime.Models;

/// <summary>
/// Each member of a tuple is a variable of its own. Its name shows the arrays of tuples that it lies in, whose axes
/// come before its own: the second member of <c>array[2, 3] tuple(real, vector[4]) x</c> is <c>x[,].2</c>.
/// </summary>
internal static class TupleNames
{
    private const char BeforeMember = '.';

    public static string OfMember(string tuple, int rank, int member) =>
        string.Create(CultureInfo.InvariantCulture, $"{tuple}{Brackets(rank)}{BeforeMember}{member}");

    /// <summary>The name that was declared.</summary>
    public static string Whole(string name) => name.Split(BeforeMember, '[')[0];

    /// <summary>As a program writes it: <c>x[1,3].2[4]</c>.</summary>
    public static string InProgram(string name, string[] indexes) =>
        string.Join(
            BeforeMember,
            Array.ConvertAll(Steps(name, indexes), step =>
                step.Indexes.Length == 0 ? step.Name : $"{step.Name}[{string.Join(',', step.Indexes)}]"
            )
        );

    /// <summary>As a Stan CSV file writes it: <c>x.1.3:2.4</c>.</summary>
    public static string InCsv(string name, string[] indexes) =>
        string.Join(
            ':',
            Array.ConvertAll(Steps(name, indexes), step => string.Join('.', step.Indexes.Prepend(step.Name)))
        );

    /// <summary>From the second of those two spellings to the first.</summary>
    public static string FromCsv(string column)
    {
        static string StepOf(string text) =>
            text.Split(BeforeMember) is [var name, _, ..] parts ? $"{name}[{string.Join(',', parts[1..])}]" : text;
        return string.Join(BeforeMember, column.Split(':').Select(StepOf));
    }

    /// <summary>
    /// The elements in Stan's order, which goes through an array of tuples one tuple at a time, first index fastest.
    /// </summary>
    public static List<ElementRange> InStansOrder(IEnumerable<VariableLayout> variables)
    {
        List<ElementRange> ranges = [];
        foreach (IGrouping<string, VariableLayout> members in variables.GroupBy(variable => Whole(variable.Name)))
        {
            bool isInterleaved = members.Any(member => member.Name.Contains('['));
            ranges.AddRange(isInterleaved ? Interleaved(members) : members.Select(All));
        }

        return ranges;
    }

    private static ElementRange All(VariableLayout variable) => new(variable, 0, variable.Length);

    private static IEnumerable<ElementRange> Interleaved(IEnumerable<VariableLayout> members) =>
        members
            .SelectMany(member => Loops.Items(member.Length, position => new ElementRange(member, position, 1)))
            .OrderBy(Place, Comparer<int[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b)));

    private static string Brackets(int rank) => rank == 0 ? "" : $"[{new string(',', rank - 1)}]";

    private static int[] Place(ElementRange element)
    {
        Step[] steps = Steps(element.Variable.Name, element.Variable.IndexTexts(element.First));
        List<string> place = [];
        for (int i = 1; i < steps.Length; i++)
        {
            place.AddRange(steps[i - 1].Indexes.Reverse());
            place.Add(steps[i].Name);
        }

        return [.. place.Select(number => int.Parse(number, CultureInfo.InvariantCulture))];
    }

    private static Step[] Steps(string name, string[] indexes)
    {
        if (!name.Contains(BeforeMember))
            return [new(name, indexes)];

        string[] parts = name.Split(BeforeMember);
        var steps = new Step[parts.Length];
        int used = 0;
        for (int i = 0; i < parts.Length - 1; i++)
        {
            string bare = Whole(parts[i]);
            int rank = Math.Max(parts[i].Length - bare.Length - 1, 0);
            steps[i] = new(bare, indexes[used..(used + rank)]);
            used += rank;
        }

        steps[^1] = new(parts[^1], indexes[used..]);
        return steps;
    }

    /// <summary>A variable's name or a member's number, and the indexes that follow it.</summary>
    private sealed record Step(string Name, string[] Indexes);
}
