using Sdgm.CmdStan.Protocol;
using SdgmLang;

namespace Sdgm.CmdStan.Methods;

/// <summary>A fit's draws as the library writes them, to the digits that a call asks for.</summary>
internal sealed class FitFiles(FitResult fit, ModelCall call) : IDisposable
{
    private readonly ScratchFolder folder = new();
    private bool isSaved;

    // By column, and null for a method's own.
    private double[]?[]? exactDraws;

    /// <summary>The lines of one of its files, from the names of the columns on.</summary>
    public IEnumerable<string> Lines(string file)
    {
        if (!isSaved)
            fit.Save(folder.Path);
        isSaved = true;
        return File.ReadLines(folder[file]).SkipWhile(CsvText.IsComment);
    }

    /// <summary>The row of a draw, with the model's variables written again if other digits are wanted.</summary>
    public string WithDigits(string header, string row, int draw)
    {
        if (call.Digits == ModelCall.UsualDigits)
            return row;

        exactDraws ??= Array.ConvertAll(header.Split(','), column =>
            CsvText.IsOfMethod(column) ? null : fit.Draws(CsvText.NameOf(column))
        );
        return string.Join(
            ',',
            row.Split(',').Zip(exactDraws, (text, draws) => draws is null ? text : call.Number(draws[draw]))
        );
    }

    public void Dispose() => folder.Dispose();
}
