using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Sdgm.Runtime.Numerics;

namespace Sdgm.Runtime.Models;

// What generated code calls to reject a draw, to end the run, or to print.
internal abstract unsafe partial class CompiledModel
{
    private StringBuilder pendingText = new();
    private FailedCheck? lastFailure;

    public Rejection? LastRejection =>
        lastFailure is null ? null : new(lastFailure.Line, Format(lastFailure.Template, lastFailure.Values));

    /// <summary>The exception for a fault that no other draw can mend, such as an index out of range.</summary>
    protected static Exception Fault(int line, string template, params double[] values) =>
        new ModelException(line, Format(template, values));

    /// <summary>Gives up on the draws where a check failed.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    protected void Reject(in Mask failed, int line, string template, params Lanes[] values)
    {
        uint newlyFailed = (failed & !Rejected).Bits;
        if (newlyFailed == 0)
            return;

        int lane = (int)uint.TrailingZeroCount(newlyFailed);
        double[] shown = new double[values.Length];
        for (int i = 0; i < values.Length; i++)
            shown[i] = values[i][lane];
        lastFailure = new(line, template, shown);

        Rejected |= failed;
        if (Rejected.All)
            throw new AllRejectedException();
    }

    /// <summary>For a check whose outcome all draws share.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    protected void RejectAll(int line, string template, params double[] values)
    {
        lastFailure = new(line, template, values);
        throw new AllRejectedException();
    }

    protected void CheckTerm(int line, double term)
    {
        if (!double.IsFinite(term))
            RejectAll(line, "this statement adds {0} to the log density", term);
    }

    protected void Write(string text) => pendingText.Append(text);

    protected void Write(double number) => pendingText.Append(Show(number));

    protected void Print()
    {
        string text = TakeText();
        Printer?.Invoke(text);
    }

    protected void Discard() => pendingText.Clear();

    protected void RejectWithText(int line)
    {
        string verbatim = TakeText()
            .Replace("{", "{{", StringComparison.Ordinal)
            .Replace("}", "}}", StringComparison.Ordinal);
        RejectAll(line, verbatim);
    }

    protected void FailWithText(int line) => throw new ModelException(line, TakeText());

    private static string Show(double number) =>
        number.ToString(double.IsInteger(number) ? "G15" : "G8", CultureInfo.InvariantCulture);

    private static string Format(string template, double[] values)
    {
        object[] texts = Loops.Items<object>(values.Length, i => Show(values[i]));
        return string.Format(CultureInfo.InvariantCulture, template, texts);
    }

    private string TakeText()
    {
        string text = pendingText.ToString();
        pendingText.Clear();
        return text;
    }

    // Most are never shown, so the message is put together only when it is asked for.
    private sealed record FailedCheck(int Line, string Template, double[] Values);
}
