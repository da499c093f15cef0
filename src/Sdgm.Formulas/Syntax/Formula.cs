using Sdgm.Data.Text;
using Sdgm.Data.Values;

namespace Sdgm.Formulas.Syntax;

/// <summary>A formula in R's syntax, parsed.</summary>
internal sealed class Formula
{
    public Formula(string text)
    {
        Text = text;
        (Left, Right, HasTilde) = new FormulaParser(this).Parse();
    }

    public string Text { get; }

    /// <summary>What stands before the tilde, if anything does.</summary>
    public Expression? Left { get; }

    public Expression Right { get; }

    public bool HasTilde { get; }

    /// <summary>An error that shows the formula, and points at a place in it.</summary>
    public DataException Fault(int position, string cause)
    {
        const int MaxBefore = 60;
        const int MaxShown = 110;
        int skipped = Math.Max(0, position - MaxBefore);
        string excerpt = Text[skipped..Math.Min(Text.Length, skipped + MaxShown)];
        string pointer = "^".PadLeft(position - skipped + 1);
        return new($"in the formula, {cause}\n  {Characters.Replacing(excerpt, char.IsControl, ' ')}\n  {pointer}");
    }

    public DataException Fault(Expression place, string cause) => Fault(place.Start, cause);
}
