using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Lowering;

// Calls: lifting over containers, and inlining.
internal sealed partial class Lowerer
{
    private static readonly Value Nothing = new(StanType.Void, [], _ => 0);

    private static Value[] ElementsAt(Overload overload, Value[] arguments, Atom[] indexes) =>
        [.. arguments.Select((argument, i) => overload.IsLifted[i] ? argument.At(indexes) : argument)];

    private Value CallLibrary(string name, Value[] arguments) =>
        Invoke(
            FunctionTable.Rank(functions.Library(name), [.. arguments.Select(argument => argument.Type)])[0],
            arguments,
            new Call(default, name, [])
        );

    private Value Invoke(Overload overload, Value[] arguments, Call call)
    {
        if (overload.Lifting == Lifting.None)
            return InvokeOnce(overload.Signature, overload.Result, arguments, call);
        Atom[] sizes = Broadcast(
            overload,
            arguments,
            call.Operator is null ? null : $"the operands of {call.Operator}"
        );
        StanType single = overload.Lifting == Lifting.Draw ? overload.Result.InArray(-1) : overload.Result.Scalar;
        Value One(Atom[] indexes) =>
            InvokeOnce(overload.Signature, single, ElementsAt(overload, arguments, indexes), call);
        if (overload.Lifting == Lifting.Sum)
            return Value.Of(ir.Reduce(sizes, 0.0, Ops.Add, indexes => One(indexes).Atom));
        if (overload.Lifting == Lifting.Draw)
        {
            // A draw that is a vector has the size of the location that it was given.
            Atom[] inner = single.IsScalar
                ? []
                : [arguments.First(argument => argument.Type.Axes > argument.Type.Rank).Sizes[^1]];
            return ir.Build(overload.Result, [.. sizes, .. inner], result =>
                ir.ForEach(sizes, indexes => ir.Copy(One(indexes), result.At(indexes)))
            );
        }

        Value mapped = Value.Computed(overload.Result, sizes, indexes => One(indexes).Atom, arguments);
        return overload.Signature.Name.HasSuffix("_jacobian") ? ir.Snapshot(mapped) : mapped;
    }

    /// <summary>The sizes over which a call is lifted. Arguments that every turn shares are materialised in place.</summary>
    private Atom[] Broadcast(Overload overload, Value[] arguments, string? what = null)
    {
        Atom[]? common = null;
        for (int i = 0; i < arguments.Length; i++)
        {
            if (!overload.IsLifted[i])
            {
                arguments[i] = ir.Materialise(arguments[i]);
                continue;
            }

            Atom[] sizes = overload.Lifting == Lifting.Map ? arguments[i].Sizes : arguments[i].Sizes[..1];
            ir.AssertSameSizes(
                common ??= sizes,
                sizes,
                $"{what ?? $"the arguments of {overload.Signature.Name}"} have sizes {{0}} and {{1}}, but must match"
            );
        }

        return common!;
    }

    private Value InvokeOnce(Signature signature, StanType result, Value[] arguments, Call call)
    {
        if (signature.Name == "target" && !signature.IsUsers)
            return Value.Of(ir.Load(targetSoFar!));
        if (signature.Builtin is { } builtin)
            return builtin(new Invocation(ir, Promoted(signature, arguments), result, call, LibraryPrefix()));
        Value value = Nothing;
        Inline(
            signature,
            result,
            arguments,
            call,
            returned => value = ir.Promote(Evaluate(returned), result),
            stored => value = stored
        );
        return value;
    }

    private void InlineIntoTarget(Call call, Value[] arguments, bool negated) =>
        Inline(
            call.Overload!.Signature,
            call.Type,
            arguments,
            call,
            returned => AddToTarget(returned, negated),
            stored => AddTerm(stored.Atom, negated)
        );

    private Value[] Promoted(Signature signature, Value[] arguments) =>
        [
            .. arguments.Select(
                (argument, i) =>
                    ir.Promote(
                        argument.Type.IsScalar ? Value.Of(argument.Atom) : argument,
                        signature.Parameters[i].Type
                    )
            ),
        ];

    /// <summary>
    /// A body whose only return is its last statement hands that expression to <paramref name="useExpression"/>.
    /// Any other leaves its result in storage, for <paramref name="useValue"/>.
    /// </summary>
    private void Inline(
        Signature signature,
        StanType result,
        Value[] arguments,
        Call call,
        Action<Expression> useExpression,
        Action<Value> useValue
    )
    {
        RefuseRecursion(signature, call);
        CheckedFunction function = signature.Function!.Value;
        var callee = new Frame(signature, frame);
        foreach ((Symbol parameter, Value argument) in function.Parameters.Zip(Promoted(signature, arguments)))
            callee.Variables[parameter] = ir.Materialise(argument, parameter.Name);

        (int line, frame) = (ir.Line, callee);
        Statement[] body = [.. function.Body.Statements];
        if (
            body is [.. var steps, Return { Value: { } returned } last]
            && steps.All(step => ControlFlow.PossibleExits(step) == Exits.None)
        )
        {
            LowerSequence(steps);
            foreach ((Symbol symbol, Value variable) in callee.Variables)
            {
                if (symbol.IsReassigned)
                    variable.Reads[0].IsSettled = true;
            }

            At(last.Span);
            useExpression(returned);
        }
        else
        {
            callee.Result = result == StanType.Void ? null : new ResultSlot(ir, result);
            callee.Scopes.Add(new(ir.Cell(IrType.Bool, true, "live"), null));
            LowerSequence(body);
            if (callee.Result is not null)
                useValue(callee.Result.Finish());
        }

        (ir.Line, frame) = (line, callee.Caller!);
    }

    private void RefuseRecursion(Signature signature, Call call)
    {
        if (!signature.IsUsers)
            return;
        Frame? outer = frame;
        while (outer is not null && outer.Signature != signature)
            outer = outer.Caller;
        if (outer is not null)
            diagnostics.NotSupported(call.Span, $"recursion ('{signature.Name}' calls itself) is");
        else if (frame.Depth > Limits.Nesting)
            diagnostics.TooDeep(call.Span);
        else
            return;
        throw new GiveUpException();
    }
}
