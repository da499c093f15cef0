using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Types;

namespace Sdgm.Tests.Oracle;

internal sealed partial class Interpreter
{
    private bool Holds(CheckedExpression condition) => Evaluate(condition).Scalar.IsTrue;

    private Tensor Evaluate(CheckedExpression expression) =>
        expression switch
        {
            CheckedNumber number => (Dual)number.Value,
            CheckedVariable variable => variables[variable.Symbol],
            CheckedIndexed indexed => Index(Evaluate(indexed.Target), indexed),
            CheckedLogical { IsAnd: true } both => Dual.Truth(Holds(both.Left) && Holds(both.Right)),
            CheckedLogical either => Dual.Truth(Holds(either.Left) || Holds(either.Right)),
            CheckedConditional choice => Evaluate(Holds(choice.Condition) ? choice.WhenTrue : choice.WhenFalse),
            CheckedLiteral literal => Tensor.Sequence(literal.Elements.Select(element => Evaluate(element).Scalar)),
            CheckedCall { Name: "target" } => target,
            CheckedCall { Signature.IsUsers: true } call => CallUsers(call),
            CheckedCall call => Functions.Call(
                call,
                [
                    .. call.Arguments.Select(
                        call.Name is "head" or "tail" or "segment" or "rep_vector"
                            ? EvaluateInSize
                            : (Func<CheckedExpression, Tensor>)Evaluate
                    ),
                ]
            ),
            _ => throw new NotSupportedException(expression.GetType().Name),
        };

    // There is no recursion, so each function's variables can live beside all the others.
    private Tensor CallUsers(CheckedCall call)
    {
        CheckedFunction function = call.Signature.Function!.Value;
        Tensor[] arguments = [.. call.Arguments.Select(Evaluate)];
        foreach ((Symbol parameter, Tensor argument) in function.Parameters.Zip(arguments))
            variables[parameter] = argument;
        Run(function.Body);
        return returned ?? (Dual)0;
    }

    private int EvaluateSize(CheckedExpression size) => EvaluateInSize(size).Scalar.Int;

    /// <summary>In a size or a slice, a sum may not wrap round, and an int must have been assigned.</summary>
    private Tensor EvaluateInSize(CheckedExpression expression)
    {
        if (expression.Type != StanType.Int)
            return Evaluate(expression);
        if (expression is not CheckedCall { Signature.IsUsers: false } call)
        {
            Tensor value = Evaluate(expression);
            StoppedException.FailUnless(value.Scalar.Int != int.MinValue);
            return value;
        }

        Tensor[] arguments = [.. call.Arguments.Select(EvaluateInSize)];
        if (call.Operator is "+" or "-" && arguments is [var a, var b])
        {
            Dual exact = call.Operator == "+" ? a.Scalar + b.Scalar : a.Scalar - b.Scalar;
            StoppedException.FailUnless(Math.Abs(exact.Value) <= int.MaxValue);
        }

        return Functions.Call(call, arguments);
    }

    private Tensor Index(Tensor container, CheckedIndexed indexed)
    {
        CheckedSubscript? SubscriptOf(int axis) => indexed.Subscripts.ElementAtOrDefault(axis);

        int[] IndexesOf(int size, int axis) =>
            SubscriptOf(axis) switch
            {
                SingleIndex single => [Evaluate(single.Index).Scalar.Int],
                MultipleIndex multiple => [.. Evaluate(multiple.Indexes).Elements.Select(index => index.Int)],
                RangeIndex range => container.Range(
                    axis,
                    range.First is null ? 1 : EvaluateSize(range.First),
                    range.Last is null ? size : EvaluateSize(range.Last)
                ),
                _ => container.Range(axis, 1, size),
            };

        Tensor picked = container.Pick([.. container.Sizes.Select(IndexesOf)]);
        return picked with { Sizes = [.. picked.Sizes.Where((_, axis) => SubscriptOf(axis) is not SingleIndex)] };
    }
}
