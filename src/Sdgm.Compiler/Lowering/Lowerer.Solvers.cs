using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

// The built-ins that work on the code of their argument, and not on its value. Only solvers use them.
internal sealed partial class Lowerer
{
    /// <summary>The same code for a point that no draw really passes: it neither rejects nor prints.</summary>
    private static Code Quiet(Code code) =>
        code.Rewrite(each =>
            each switch
            {
                Check { IsFatal: false } or Invoke { Intrinsic.Effect: Effect.HandlesText } => null,
                _ => each,
            }
        );

    private Value EvaluateCall(CheckedCall call) =>
        (call.Signature.IsUsers ? null : call.Name) switch
        {
            "lib_derivative_of" => DerivativeOf(call.Arguments[0], call.Arguments[1]),
            "lib_perturb_arguments" => PerturbArguments(),
            "lib_regime" => Value.Of(SwitchesOf(call).Regime()),
            "lib_time_regime" => Value.Of(SwitchesOf(call).TimeRegime()),
            "lib_time_to_switch" => Value.Of(SwitchesOf(call).TimeToNearest()),
            "lib_varies_smoothly_with_time" => Value.Of(SwitchesOf(call).VariesSmoothlyWithTime),
            _ when IsOfRightHandSide(call) => InvokeRightHandSide(call, EvaluateArguments(call)),
            _ => Invoke(call, EvaluateArguments(call)),
        };

    /// <summary>Whether a template calls the user's function of a time and a state.</summary>
    private bool IsOfRightHandSide(CheckedCall call) =>
        call.Signature.IsUsers
        && frame.Signature is { IsUsers: false }
        && call.Arguments is [{ Type.IsScalar: true }, { Type.IsScalar: false }, ..];

    private Value InvokeRightHandSide(CheckedCall call, Value[] arguments)
    {
        int start = ir.Code.Count;
        Value slope = ir.Materialise(Invoke(call, arguments));
        Code code = Switches.WithFixedRounding([.. ir.Code.Skip(start)]);
        ir.Code.RemoveRange(start, code.Count);
        ir.Code.AddRange(code);
        return slope;
    }

    /// <summary>Zeros, with the derivative of a vector that only the reverse sweep works out.</summary>
    private Value DerivativeOf(CheckedExpression size, CheckedExpression vector)
    {
        Atom[] sizes = [Evaluate(size).Atom];
        Storage buffer = ir.Buffer(IrType.Real, "variation");
        ir.Append(new Allocate(buffer, sizes[0], new(IrType.Real, 0)));
        Value zeros = ir.View(StanType.Vector, sizes, buffer);
        Code body = ir.Body(() =>
        {
            Value value = Evaluate(vector);
            ir.AssertSameSizes(sizes, value.Sizes, $"{MessagePrefix}the sizes {{0}} and {{1}} must match");
            ir.Copy(value, zeros, adds: true);
        });
        ir.Append(new Branch(true, Quiet(body), []) { IsForDerivative = true });
        return zeros;
    }

    /// <summary>From here on, the arguments that this template passes on have tangents.</summary>
    private Value PerturbArguments()
    {
        int leaves = 0;
        Value Perturbed(Value leaf)
        {
            leaves++;
            return ir.PerturbedIfParameter(leaf, leaves);
        }

        foreach (Symbol symbol in frame.Signature!.Function!.Value.Parameters.Where(Instantiation.IsPassedOn))
            frame.Variables[symbol] = frame.Variables[symbol].EachLeaf(Perturbed);
        return Value.Nothing;
    }

    private Switches SwitchesOf(CheckedCall probe)
    {
        var call = (CheckedCall)probe.Arguments[0];
        Value[] arguments = EvaluateArguments(call);

        // Fresh copies, so that the call shares no result with the code before it.
        Atom time = ir.Load(ir.Cell(IrType.Real, arguments[0].Atom, "time"));
        Value state = ir.Snapshot(arguments[1], "state");
        Value slope = Value.Nothing;
        Code code = ir.Body(() => slope = ir.Snapshot(Invoke(call, [Value.Of(time), state, .. arguments[2..]])));
        return new(ir, Switches.WithFixedRounding(Quiet(code)), time, state.Storage, slope.Storage);
    }
}
