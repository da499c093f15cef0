using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;

namespace Sdgm.Compiler.Lowering;

// print, reject and fatal_error.
internal sealed partial class Lowerer
{
    /// <summary>The start of a message from library code.</summary>
    private string MessagePrefix => frame.LibraryFunction is { } function ? $"{function}: " : "";

    /// <summary>Whether the parts can be evaluated even when the message is not shown.</summary>
    private static bool HasSimpleParts(CheckedMessage message) =>
        message.Parts.All(part => part is CheckedText or CheckedVariable { Type.IsScalar: true });

    private void LowerMessage(CheckedMessage message)
    {
        if (message.Kind == MessageKind.Reject && message.Parts.All(part => part is CheckedText || part.Type.IsScalar))
        {
            RejectIf(true, message);
            return;
        }

        // Everything is evaluated before anything is written, so that an interrupted batch leaves no text behind.
        Value?[] values =
        [
            .. message.Parts.Select(part => part is CheckedText ? null : Evaluate(part).EachLeaf(SharedByLanes)),
        ];
        if (MessagePrefix.Length > 0)
            WriteText(MessagePrefix);
        for (int i = 0; i < values.Length; i++)
        {
            if (message.Parts[i] is CheckedText text)
                WriteText(text.Value);
            else
                WriteValue(values[i]!);
        }

        ir.Invoke(
            message.Kind switch
            {
                MessageKind.Print => Intrinsics.Print,
                MessageKind.Reject => Intrinsics.RejectWithText,
                _ => Intrinsics.FailWithText,
            }
        );
    }

    /// <summary>A rejection whose parts are all text or scalars is a check, which can strike single lanes.</summary>
    private void RejectIf(Atom condition, CheckedMessage message)
    {
        List<Atom> values = [];
        string template = MessagePrefix;
        foreach (CheckedExpression part in message.Parts)
        {
            if (part is CheckedText text)
            {
                template += Check.Verbatim(text.Value);
                continue;
            }

            template += Check.Hole(values.Count);
            values.Add(Evaluate(part).Atom);
        }

        ir.Require(ir.Not(condition), template, [.. values]);
    }

    private Value SharedByLanes(Value value)
    {
        Value shared = value.Mapped(element => ir.Apply(Ops.Uniform, ir.ToReal(element)));
        return ir.Snapshot(shared with { Type = value.Type.Promoted });
    }

    private void WriteText(string text) => ir.Invoke(Intrinsics.WriteText, new TextConstant(text));

    private void WriteValue(Value value)
    {
        if (value.Type.IsScalar)
        {
            ir.Invoke(Intrinsics.WriteNumber, value.Atom);
            return;
        }

        if (value.Type is { HoldsTuples: true, Rank: 0 })
        {
            foreach ((int index, Value member) in value.Members.Index())
            {
                WriteText(index == 0 ? "(" : ",");
                WriteValue(member);
            }

            WriteText(")");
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
