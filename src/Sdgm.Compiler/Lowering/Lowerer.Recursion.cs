using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Text;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

// A recursive function is inlined into itself, as deep as there is room for. A run that goes deeper ends with an error.
internal sealed partial class Lowerer
{
    // How many calls of the user's functions may be open, while a recursion is being inlined.
    private int? deepestCall;

    // The count of instructions at which a trial of some depth is given up.
    private int? endOfTrial;

    private Value WithinDepth(CheckedCall call, StanType resultType, Func<Value> inline)
    {
        if (frame.Depth > Limits.Nesting)
        {
            diagnostics.TooDeep(call.Span);
            throw new GiveUpException();
        }

        if (!frame.IsInside(call.Signature))
            return inline();
        if (deepestCall is null)
            return InlineRecursion(inline);

        bool isTrialOver = ir.InstructionCount > endOfTrial;
        if (frame.UsersDepth < deepestCall && !isTrialOver)
            return inline();

        string message = $"'{call.Name}' is called more than {deepestCall} deep, which is the limit for its size";
        ir.Assert(false, guards: [], $"{message}; write it as a loop");
        return resultType == StanType.Void ? Value.Nothing : new ResultSlot(ir, resultType).Finish();
    }

    private Value InlineRecursion(Func<Value> inline)
    {
        int fitting = frame.UsersDepth + 1;
        int tooDeep = Limits.RecursionDepth + 1;
        while (tooDeep - fitting > 1)
        {
            deepestCall = (fitting + tooDeep) / 2;
            endOfTrial = ir.InstructionCount + Limits.RecursionInstructions;
            if (ir.InstructionsOf(() => inline()) > Limits.RecursionInstructions)
                tooDeep = deepestCall.Value;
            else
                fitting = deepestCall.Value;
        }

        endOfTrial = null;
        deepestCall = fitting;
        Value result = inline();
        deepestCall = null;
        return result;
    }
}
