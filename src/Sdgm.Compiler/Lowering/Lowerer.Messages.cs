using Sdgm.Compiler.Emit;
using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;

namespace Sdgm.Compiler.Lowering;

// print, reject and fatal_error.
internal sealed partial class Lowerer
{
    /// <summary>Whether the parts can be evaluated even when the message is not shown.</summary>
    private static bool HasSimpleParts(Message message) =>
        message.Parts.All(part => part is StringLiteral or NameExpression { Type.IsScalar: true });

    private static string Escape(string text) =>
        text.Replace("{", "{{", StringComparison.Ordinal).Replace("}", "}}", StringComparison.Ordinal);

    /// <summary>The start of a message from library code: the function that the user would know.</summary>
    private string LibraryPrefix()
    {
        Frame? named = frame;
        while (named?.Signature is { IsUsers: false } signature && Header.IsPrivate(signature.Name))
            named = named.Caller;
        return named?.Signature is { IsUsers: false } known ? $"{known.Name}: " : "";
    }

    private void LowerMessage(Message message, Atom applies)
    {
        if (
            message.Kind == MessageKind.Reject
            && message.Parts.All(part => part is StringLiteral || part.Type.IsScalar)
        )
        {
            List<Atom> values = [];
            string format = LibraryPrefix();
            foreach (Expression part in message.Parts)
            {
                format += part is StringLiteral text ? Escape(text.Value) : $"{{{values.Count}}}";
                if (part is not StringLiteral)
                    values.Add(Evaluate(part).Atom);
            }

            ir.Require(ir.Not(applies), format, [.. values]);
            return;
        }

        // Everything is evaluated before anything is written, so that an interrupted batch leaves no text behind.
        Write(
            Escape(LibraryPrefix()),
            [
                .. message.Parts.Select(part =>
                    (part as StringLiteral, part is StringLiteral ? null : Narrowed(Evaluate(part)))
                ),
            ]
        );
        if (message.Kind == MessageKind.Print)
            ir.Append(new Effect(EffectKind.Prints, "Print()", []));
        else if (message.Kind == MessageKind.Reject)
            ir.Require(false, null);
        else
            ir.Assert(false, null);
    }

    private Value Narrowed(Value value) =>
        ir.Snapshot(
            value with
            {
                Type = value.Type.Promoted,
                Element = indexes => ir.Apply(Ops.Uniform, ir.Convert(value.Element(indexes), IrType.Real)),
            }
        );

    private void Write(string prefix, (StringLiteral? Text, Value? Value)[] parts)
    {
        if (prefix.Length > 0)
            WriteText(prefix);
        foreach ((StringLiteral? text, Value? value) in parts)
        {
            if (text is not null)
                WriteText(Escape(text.Value));
            else
                WriteValue(value!);
        }
    }

    private void WriteText(string format, params Atom[] values) =>
        Act($"Write({Escape(CSharpText.Quote(format))}", values, EffectKind.Prints);

    private void WriteValue(Value value)
    {
        if (value.Type.IsScalar)
        {
            WriteText("{0}", value.Atom);
            return;
        }

        WriteText("[");
        ir.For(0, value.Sizes[0], index =>
        {
            ir.If(index, () => WriteText(","));
            WriteValue(value.At(index));
        });
        WriteText("]");
    }
}
