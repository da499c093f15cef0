using System.Globalization;
using Sdgm.Compiler.Text;
using Sdgm.Runtime;
using Sdgm.Runtime.Tracing;

namespace SdgmLang;

// The likely mistakes that only show with data.
public sealed partial class BoundModel
{
    private const int MaxElementsNamed = 3;

    /// <summary>
    /// Warnings of likely mistakes that this data shows in the program, beyond <see cref="Model.Diagnostics"/>. They
    /// need <see cref="Structure"/>.
    /// </summary>
    public IReadOnlyList<ModelDiagnostic> Diagnostics =>
        Confirmed.ConvertAll(warning => new ModelDiagnostic(warning, Source));

    private List<Diagnostic> Confirmed => field ??= Confirm(model.Image.Warnings.Pending);

    /// <summary>Every likely mistake, in one line each, for the warnings of a fit.</summary>
    private List<string> MistakeNotes()
    {
        List<Diagnostic> all = [.. model.Image.Warnings.Certain, .. Confirmed];
        return all.FindAll(warning => DiagnosticKinds.IsMistake(warning.Kind)).ConvertAll(Source.InOneLine);
    }

    private List<Diagnostic> Confirm(PendingWarning[] pending)
    {
        List<Diagnostic> confirmed = [];
        foreach (PendingWarning each in pending)
        {
            string? found = each.Test switch
            {
                DataTest.IndexRepeats => RepeatIn(each.Variable),
                DataTest.OnlyZeros => ZerosIn(each.Variable),
                DataTest.InNoTerm => ElementsWith(Information.NoTerm, each.Variable),
                _ => ElementsWith(Information.Prior, each.Variable),
            };
            if (found is not null && confirmed.Count < Limits.Errors)
                confirmed.Add(each.With(found));
        }

        return confirmed;
    }

    private string? RepeatIn(string indexes)
    {
        if (!values.Values.TryGetValue(indexes, out var given))
            return null;

        HashSet<int> seen = [];
        foreach (double index in given.Numbers)
        {
            if (!seen.Add((int)index))
                return $"{index.ToString(CultureInfo.InvariantCulture)} more than once";
        }

        return null;
    }

    private string? ZerosIn(string predictor)
    {
        if (!values.Values.TryGetValue(predictor, out var given) || given.Numbers.Length == 0)
            return null;

        int width = given.Shape is [_, var columns] ? columns : 1;
        bool[] isUsed = new bool[width];
        int unused = width;
        for (int i = 0; i < given.Numbers.Length && unused > 0; i++)
        {
            if (given.Numbers[i] == 0 || isUsed[i % width])
                continue;
            isUsed[i % width] = true;
            unused--;
        }

        if (unused == 0)
            return null;
        return width == 1 ? $"'{predictor}'" : $"column {Array.IndexOf(isUsed, false) + 1} of '{predictor}'";
    }

    private string? ElementsWith(Information wanted, string name)
    {
        if (Structure.Inner.Information is not { } information)
            return null;

        VariableLayout parameter = Compiled.Parameters.Find(each => each.Name == name)!;
        int[] found = Loops.Where(parameter.Length, i => information[parameter.Offset + i] == wanted);
        if (found.Length == 0)
            return null;
        if (found.Length == parameter.Length)
            return $"'{name}'";

        string listed = string.Join(", ", found.Take(MaxElementsNamed).Select(parameter.ElementName));
        int others = found.Length - MaxElementsNamed;
        return others > 0 ? $"{listed} and {others} more" : listed;
    }
}
