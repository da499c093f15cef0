using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Text;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

// Calls: lifting over containers, and inlining.
internal sealed partial class Lowerer
{
    /// <summary>The arguments of one turn of a lifted call.</summary>
    private static Value[] ElementsAt(Overload overload, Value[] arguments, Atom[] indexes) =>
        [.. arguments.Select((argument, i) => overload.IsLifted[i] ? argument.At(indexes) : argument)];

    private Value[] EvaluateArguments(CheckedCall call) =>
        [
            .. call.Arguments.Select(
                (argument, i) => TakesSize(call, i) ? Value.Of(EvaluateSize(argument)) : Evaluate(argument)
            ),
        ];

    private Value CallLibrary(string name, params Value[] arguments)
    {
        Overload best = FunctionTable.Rank(functions.Library(name), [.. arguments.Select(argument => argument.Type)])[
            0
        ];
        return Invoke(new CheckedCall(default, best, []), arguments);
    }

    private Value Invoke(CheckedCall call, Value[] arguments)
    {
        Overload overload = call.Overload;
        if (overload.Lifting == Lifting.None)
            return InvokeOnce(call, overload.Result, arguments);

        Atom[] sizes = Broadcast(call, arguments);
        StanType single = overload.Lifting == Lifting.Draw ? overload.Result.Element : overload.Result.Scalar;
        Value One(Atom[] indexes) => InvokeOnce(call, single, ElementsAt(overload, arguments, indexes));

        if (overload.Lifting == Lifting.Sum)
            return Value.Of(ir.Reduce(sizes, 0.0, Ops.Add, indexes => One(indexes).Atom));
        if (overload.Lifting == Lifting.Draw)
        {
            // A draw that is a vector has the size of the location that it was given.
            Atom[] inner = single.IsScalar
                ? []
                : [arguments.First(argument => argument.Type.Axes > argument.Type.Rank).Sizes[^1]];
            void Fill(Value draws) =>
                ir.ForEach(sizes, indexes => ir.CopyResult(One(indexes), draws.At(indexes), $"a draw of {call.Name}"));
            return ir.Build(overload.Result, [.. sizes, .. inner], Fill);
        }

        // Each element of a transform adds to the target, so all are worked out, and only once.
        Value mapped = Value.Computed(overload.Result, sizes, indexes => One(indexes).Atom, arguments);
        return call.Name.HasSuffix("_jacobian") ? ir.Snapshot(mapped) : mapped;
    }

    /// <summary>
    /// The sizes over which a call is lifted. Arguments that every turn shares are materialised in place.
    /// </summary>
    private Atom[] Broadcast(CheckedCall call, Value[] arguments)
    {
        string subject = call.Operator is null ? $"the arguments of {call.Name}" : $"the operands of {call.Operator}";
        Atom[]? common = null;
        for (int i = 0; i < arguments.Length; i++)
        {
            if (!call.Overload.IsLifted[i])
            {
                arguments[i] = ir.Materialise(arguments[i]);
                continue;
            }

            Atom[] sizes = call.Overload.Lifting == Lifting.Map ? arguments[i].Sizes : arguments[i].Sizes[..1];
            common ??= sizes;
            ir.AssertSameSizes(common, sizes, $"{subject} have sizes {{0}} and {{1}}, but must match");
        }

        return common!;
    }

    private Value InvokeOnce(CheckedCall call, StanType result, Value[] arguments)
    {
        if (call.Signature.Builtin is Builtin builtin)
        {
            Value[] promoted = Promoted(call.Signature, arguments);
            return builtin.Lower(new Invocation(ir, call, promoted, result, frame.LibraryFunction, targetSoFar));
        }

        return Inline(call, result, arguments, returned => ir.Promote(Evaluate(returned), result));
    }

    private void InlineIntoTarget(CheckedCall call, Value[] arguments, bool negated)
    {
        Value rest = Inline(call, call.Type, arguments, returned =>
        {
            AddToTarget(returned, negated);
            return Value.Of(0.0);
        });
        ir.AddTarget(rest.Atom, negated);
    }

    private Value[] Promoted(Signature signature, Value[] arguments)
    {
        static Value Loaded(Value argument) => argument.Type.IsScalar ? Value.Of(argument.Atom) : argument;
        return [.. arguments.Select((argument, i) => ir.Promote(Loaded(argument), signature.Parameters[i].Type))];
    }

    /// <summary>
    /// Where a body's only return is its last statement, <paramref name="lowerReturned"/> gives the result from that
    /// expression. Any other body leaves its result in storage.
    /// </summary>
    private Value Inline(
        CheckedCall call,
        StanType resultType,
        Value[] arguments,
        Func<CheckedExpression, Value> lowerReturned
    )
    {
        RefuseRecursion(call);
        CheckedFunction function = call.Signature.Function!.Value;
        Frame caller = frame;
        var callee = new Frame(call.Signature, caller);
        foreach ((Symbol parameter, Value argument) in function.Parameters.Zip(Promoted(call.Signature, arguments)))
            callee.Variables[parameter] = ir.Materialise(argument, parameter.Name);

        int callersLine = ir.Line;
        frame = callee;
        Value result = LowerBody([.. function.Body.Statements], resultType, lowerReturned);
        frame = caller;
        ir.Line = callersLine;
        return result;
    }

    private Value LowerBody(CheckedStatement[] body, StanType resultType, Func<CheckedExpression, Value> lowerReturned)
    {
        if (
            body is [.. var steps, CheckedReturn { Value: { } returned } last]
            && steps.All(step => ControlFlow.PossibleExits(step) == Exits.None)
        )
        {
            LowerSequence(steps);
            foreach ((Symbol symbol, Value variable) in frame.Variables)
            {
                if (symbol.IsReassigned)
                    variable.Storage.IsFinal = true;
            }

            At(last.Span);
            return lowerReturned(returned);
        }

        frame.Result = resultType == StanType.Void ? null : new ResultSlot(ir, resultType);
        frame.Scopes.Add(new(Live: ir.Cell(IrType.Bool, true, "live"), Running: null));
        LowerSequence(body);
        return frame.Result?.Finish() ?? Value.Nothing;
    }

    private void RefuseRecursion(CheckedCall call)
    {
        if (!call.Signature.IsUsers)
            return;

        if (frame.IsInside(call.Signature))
        {
            diagnostics.NotSupported(call.Span, $"recursion ('{call.Name}' calls itself) is");
            throw new GiveUpException();
        }

        if (frame.Depth > Limits.Nesting)
        {
            diagnostics.TooDeep(call.Span);
            throw new GiveUpException();
        }
    }
}
