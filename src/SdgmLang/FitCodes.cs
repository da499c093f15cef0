using Sdgm.Data.Labels;
using Sdgm.Output.Documents;

namespace SdgmLang;

/// <summary>Finds how a fit's labels were coded, so that new data can be coded in the same way.</summary>
internal static class FitCodes
{
    /// <summary>
    /// The first release kept labels only beside the outputs, so the program must say whose they are.
    /// </summary>
    public static Codebook Of(FitInputs inputs, Dictionary<string, string[]> labelsBySize)
    {
        var codes = new Codebook(new(inputs.Levels), new(inputs.Scalings));
        foreach ((string size, string[] labels) in labelsBySize.Where(pair => codes.Find(pair.Key) is null))
            codes.Set(size, labels);
        return codes;
    }

    /// <summary>The labels of the summaries, by the name of the size whose axis they lie on.</summary>
    public static Dictionary<string, string[]> LabelsBySize(
        List<StoredSummary> summaries,
        IEnumerable<VariableDeclaration> outputs
    )
    {
        ILookup<string, StoredSummary> rows = summaries
            .Where(row => row.Label != "")
            .ToLookup(row => TupleNames.Whole(row.Name));
        Dictionary<string, string[]> labels = [];
        foreach (
            VariableDeclaration output in outputs
                .Where(output => rows.Contains(output.Name))
                .OrderBy(output => output.Sizes.Length)
        )
        {
            // A label of several axes can be taken apart only if no part holds the comma that joins them.
            int axes = output.Sizes.Length;
            string[][] parts = [.. rows[output.Name].Select(row => axes == 1 ? [row.Label] : row.Label.Split(", "))];
            for (int axis = 0; axis < axes && Array.TrueForAll(parts, each => each.Length == axes); axis++)
            {
                string[] own = [.. parts.Select(each => each[axis]).Distinct()];
                bool areIndexes = axes > 1 && own.Index().All(each => each.Item == $"{each.Index + 1}");
                if (output.Sizes[axis] is { } size && !areIndexes)
                    labels.TryAdd(size, own);
            }
        }

        return labels;
    }
}
