using System.Text;

namespace Sdgm.Compiler.Emit;

/// <summary>Lines of C#, indented by their braces.</summary>
internal sealed class CodeText(int depth)
{
    private const int IndentWidth = 4;

    private readonly StringBuilder text = new();

    public void Line(string line) => text.Append(' ', IndentWidth * depth).Append(line).Append('\n');

    public void BlankLine() => text.Append('\n');

    public void Braces(string header, Action writeBody, string closing = "}")
    {
        Line(header);
        Line("{");
        depth++;
        writeBody();
        depth--;
        Line(closing);
    }

    public void Append(CodeText other) => text.Append(other.text);

    public override string ToString() => text.ToString();
}
