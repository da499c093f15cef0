using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

// Calls: lifting over containers, and inlining.
internal sealed partial class Lowerer
{
    /// <summary>Lowers one turn of a lifted call. A check that fails on one of its elements says which.</summary>
    private Value OnElements(CheckedCall call, Value[] arguments, Atom[] indexes, Func<Value[], Value> lower)
    {
        Value[] turn = [.. arguments];
        List<Atom> elements = [];
        for (int i = 0; i < turn.Length; i++)
        {
            if (!call.Overload.IsLifted[i])
                continue;
            turn[i] = arguments[i].At(indexes);
            if (!turn[i].Type.IsScalar)
                continue;
            turn[i] = Value.Of(turn[i].Atom);
            elements.Add(turn[i].Atom);
        }

        return ir.NamingElements(elements, indexes, () => lower(turn));
    }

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

        if (overload.Lifting == Lifting.Each)
            return InvokeOnEach(call, arguments);

        Atom[] sizes = Broadcast(call, arguments);
        StanType single = overload.Lifting == Lifting.Draw ? overload.Result.Element : overload.Result.Scalar;
        Value One(Atom[] indexes) =>
            OnElements(call, arguments, indexes, elements => InvokeOnce(call, single, elements));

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

    /// <summary>All the results have one size, which only the first call shows.</summary>
    private Value InvokeOnEach(CheckedCall call, Value[] arguments)
    {
        StanType whole = call.Overload.Result;
        StanType single = new(whole.Base);
        Value array = ir.Materialise(arguments[0]);
        Atom[] outer = array.Sizes[..array.Type.Rank];
        Storage results = ir.Buffer(IrType.Real, "each");
        Storage[] inner = [.. Enumerable.Range(0, single.Axes).Select(_ => ir.Cell(IrType.Int, 0, "size"))];
        ir.ForEach(outer, indexes =>
        {
            Value result = InvokeOnce(call, single, [array.At(indexes), .. arguments[1..]]);
            Atom[] sizes = [.. outer, .. result.Sizes];
            foreach ((Storage cell, Atom size) in inner.Zip(result.Sizes))
                ir.Store(cell, null, size);
            Atom isFirst = indexes.Aggregate((Atom)true, (all, index) => ir.And(all, ir.Equal(index, 0)));
            ir.If(isFirst, () => ir.Append(new Allocate(results, ir.Length(sizes), null)));
            ir.Copy(result, ir.View(whole, sizes, results).At(indexes));
        });
        results.IsFinal = true;
        return ir.View(whole, [.. outer, .. inner.Select(cell => ir.Load(cell))], results);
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
        if (call.Signature.Builtin is not null && result.HoldsTuples)
        {
            return Tuples.Assemble(result, (type, leaf) =>
                InvokeOnce(call, type, [.. arguments.Select(argument => argument.Leaf(leaf))])
            );
        }
        if (call.Signature.Builtin is Builtin builtin)
        {
            Value[] promoted = Promoted(call.Signature, arguments);
            return builtin.Lower(new Invocation(ir, call, promoted, result, frame.LibraryFunction, targetSoFar));
        }

        return Inline(call, result, arguments, returned => ir.Promote(Evaluate(returned), result));
    }

    private Value InlineIntoTarget(CheckedCall call, Value[] arguments, bool negated)
    {
        Value rest = Inline(call, call.Type, arguments, returned =>
        {
            AddToTarget(returned, negated);
            return Value.Of(0.0);
        });
        ir.AddTarget(rest.Atom, negated);
        return Value.Nothing;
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
        Value Body() => InlineBody(call, resultType, arguments, lowerReturned);
        return call.Signature.IsUsers ? WithinDepth(call, resultType, Body) : Body();
    }

    private Value InlineBody(
        CheckedCall call,
        StanType resultType,
        Value[] arguments,
        Func<CheckedExpression, Value> lowerReturned
    )
    {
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
        if (frame.Result is not null && !body.Any(ControlFlow.NeverRunsOn))
            ir.If(ir.Load(frame.Scopes[0].Live!), FailWithoutResult);
        return frame.Result?.Finish() ?? Value.Nothing;
    }

    private void FailWithoutResult()
    {
        WriteText($"'{frame.Signature!.Name}' reached its end without returning a value");
        ir.Invoke(Intrinsics.FailWithText);
    }
}
