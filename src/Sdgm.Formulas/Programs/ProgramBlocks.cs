using Sdgm.Data.Text;
using Sdgm.Formulas.Syntax;

namespace Sdgm.Formulas.Programs;

/// <summary>The lines of a program that is being written, block by block.</summary>
internal sealed class ProgramBlocks
{
    private const int LongestName = 30;

    private readonly HashSet<string> names = [];

    public List<string> Data { get; } = [];

    public List<string> TransformedData { get; } = [];

    public List<string> Parameters { get; } = [];

    public List<string> TransformedParameters { get; } = [];

    public List<string> Model { get; } = [];

    public List<string> GeneratedQuantities { get; } = [];

    /// <summary>The terms of row n's linear predictor.</summary>
    public List<string> Predictor { get; } = [];

    /// <summary>Declares data, under the directive that says where it comes from.</summary>
    public void AddData(string directive, string declaration)
    {
        AddDirective(directive);
        Data.Add($"{declaration};");
    }

    public void AddDirective(string directive) => Data.Add($"{Directives.Opening} {directive}");

    /// <summary>An ending for names, from a user's words, that nothing else of this kind has.</summary>
    public string NewName(string kind, Expression words)
    {
        string text = Characters.Replacing(
            string.Join('_', words.ColumnNames),
            c => !char.IsAsciiLetterOrDigit(c),
            '_'
        );
        string plain = string.Join(
            '_',
            text[..Math.Min(text.Length, LongestName)].Split('_', StringSplitOptions.RemoveEmptyEntries)
        );
        string stem = plain is "" or "lupdf" or "lupmf"
            ? "group"
            : plain.Replace("_lup", "lup", StringComparison.Ordinal);
        string name = stem;
        for (int number = 2; !names.Add($"{kind} {name}"); number++)
            name = $"{stem}_{number}";
        return name;
    }

    public override string ToString()
    {
        (string Name, List<string> Lines)[] blocks =
        [
            ("data", Data),
            ("transformed data", TransformedData),
            ("parameters", Parameters),
            ("transformed parameters", TransformedParameters),
            ("model", Model),
            ("generated quantities", GeneratedQuantities),
        ];
        return string.Concat(
            blocks
                .Where(block => block.Lines.Count > 0)
                .Select(block =>
                    $"{block.Name} {{\n{string.Concat(block.Lines.Select(line => $"  {line}".TrimEnd() + "\n"))}}}\n"
                )
        );
    }
}
