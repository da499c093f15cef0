using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;

namespace Sdgm.Tests.Oracle;

/// <summary>What a program gives at a point: the log density, or else its outputs, if it finished.</summary>
internal sealed record Evaluation(Outcome Outcome, Dual[] Values)
{
    /// <summary>Whether rounding alone could change the values.</summary>
    public bool IsChaotic { get; init; }
}

/// <summary>
/// Runs a checked program as plainly as can be, one draw and one whole value at a time. It shares nothing with
/// lowering or the passes, so it can judge them. This file holds blocks and statements.
/// </summary>
internal sealed partial class Interpreter(CheckedProgram program, IDataSource data, double[] point)
{
    private readonly Dictionary<Symbol, Tensor> variables = [];
    private Dual target = 0;
    private int coordinatesUsed;
    private Tensor? returned;

    public Evaluation LogDensity() => Run(BlockKind.Model, () => [target]);

    /// <summary>In the order of a Stan CSV file.</summary>
    public Evaluation Outputs() =>
        Run(BlockKind.GeneratedQuantities, () =>
            [.. program.Outputs.SelectMany(output => variables[output.Symbol].Transposed().Elements)]
        );

    private Evaluation Run(BlockKind last, Func<Dual[]> result)
    {
        try
        {
            foreach (CheckedDeclaration declaration in program.Declarations(BlockKind.Data))
                Read(declaration);
            RunAll(program.Blocks[BlockKind.TransformedData]);
            foreach (CheckedDeclaration declaration in program.Declarations(BlockKind.Parameters))
                Constrain(declaration);
            RunAll(program.Blocks[BlockKind.TransformedParameters]);
            RunAll(program.Blocks[last]);
            return new(Outcome.Finished, result());
        }
        catch (StoppedException stopped)
        {
            return new(stopped.Outcome, []);
        }
    }

    private Tensor Unset(CheckedDeclaration declaration) =>
        Tensor.Filled(
            [.. declaration.Sizes.Select(EvaluateSize)],
            declaration.Type.HoldsInts ? int.MinValue : double.NaN
        );

    private void Read(CheckedDeclaration declaration)
    {
        int[] sizes = Unset(declaration).Sizes;
        double[] numbers = data.Read(declaration.Name, 0, declaration.Type.HoldsInts, sizes).ToArray();
        variables[declaration.Symbol] = new(sizes, [.. numbers.Select(number => (Dual)number)]);
    }

    // A matrix's coordinates run down its columns.
    private void Constrain(CheckedDeclaration declaration)
    {
        Tensor byColumn = Unset(declaration).Transposed().Positions();
        int start = coordinatesUsed;
        coordinatesUsed += byColumn.Elements.Length;
        Tensor value = Tensor.Map([byColumn], x =>
            Bounded(Dual.Coordinate(point, start + x[0].Int), declaration.Bounds)
        );
        variables[declaration.Symbol] = value.Transposed();
    }

    private Dual Bounded(Dual free, CheckedBounds bounds)
    {
        if (bounds.Lower is null)
            return free;

        Dual lower = Evaluate(bounds.Lower).Scalar;
        if (bounds.Upper is null)
        {
            target += free;
            return lower + Dual.Exp(free);
        }

        Dual width = Evaluate(bounds.Upper).Scalar - lower;
        Dual share = 1 / (1 + Dual.Exp(-free));
        target += Dual.Log(width * share * (1 - share));
        return lower + width * share;
    }

    private Exits RunAll(IEnumerable<CheckedStatement> statements) =>
        statements.Select(Run).FirstOrDefault(exit => exit != Exits.None);

    private Exits Run(CheckedStatement statement)
    {
        switch (statement)
        {
            case CheckedBlock block:
                return RunAll(block.Statements);
            case CheckedIf branch when Holds(branch.Condition):
                return Run(branch.Then);
            case CheckedIf branch:
                return branch.Else is null ? Exits.None : Run(branch.Else);
            case CheckedLoop loop:
                return RunLoop(loop);
            case CheckedJump jump:
                return jump.IsBreak ? Exits.Break : Exits.Continue;
            case CheckedReturn exit:
                returned = exit.Value is null ? null : Evaluate(exit.Value);
                return Exits.Return;
            default:
                RunSimple(statement);
                return Exits.None;
        }
    }

    private void RunSimple(CheckedStatement statement)
    {
        switch (statement)
        {
            case CheckedDeclaration declaration:
                Tensor unset = Unset(declaration);
                Tensor initial = declaration.Value is null ? unset : Evaluate(declaration.Value);
                StoppedException.FailUnless(initial.HasSizesOf(unset));
                variables[declaration.Symbol] = initial;
                break;
            case CheckedAssignment assignment:
                Assign(assignment);
                break;
            case CheckedIncrement increment:
                Dual sum = Dual.Sum(Evaluate(increment.Value).Elements);
                target += sum;
                break;
            case CheckedCallStatement call:
                Evaluate(call.Call);
                break;
            case CheckedMessage message:
                foreach (CheckedExpression part in message.Parts.Where(part => part is not CheckedText))
                    Evaluate(part);
                StoppedException.RejectUnless(message.Kind != MessageKind.Reject);
                StoppedException.FailUnless(message.Kind != MessageKind.FatalError);
                break;
            default:
                throw new NotSupportedException(statement.GetType().Name);
        }
    }

    // Both sides are worked out in full before anything changes.
    private void Assign(CheckedAssignment assignment)
    {
        CheckedExpression root = assignment.Target is CheckedIndexed indexed ? indexed.Root : assignment.Target;
        Symbol symbol = ((CheckedVariable)root).Symbol;
        Tensor Places(CheckedExpression part) =>
            part is CheckedIndexed inner ? Index(Places(inner.Target), inner) : variables[symbol].Positions();

        Tensor places = Places(assignment.Target);
        Tensor value = Evaluate(assignment.Value);
        StoppedException.FailUnless(value.HasSizesOf(places));

        Dual[] elements = [.. variables[symbol].Elements];
        foreach ((Dual place, Dual element) in places.Elements.Zip(value.Elements))
            elements[place.Int] = element;
        variables[symbol] = variables[symbol] with { Elements = elements };
    }

    private Exits RunLoop(CheckedLoop loop)
    {
        foreach (CheckedStatement body in Turns(loop))
        {
            Exits exit = Run(body);
            if (exit == Exits.Return)
                return exit;
            if (exit == Exits.Break)
                break;
        }

        return Exits.None;
    }

    /// <summary>Yields the body once for each turn, with the loop's variable set.</summary>
    private IEnumerable<CheckedStatement> Turns(CheckedLoop loop)
    {
        if (loop is CheckedWhile open)
        {
            while (Holds(open.Condition))
                yield return loop.Body;
        }
        else if (loop is CheckedRangeLoop range)
        {
            for (long index = Evaluate(range.First).Scalar.Int; index <= Evaluate(range.Last).Scalar.Int; index++)
            {
                StoppedException.FailUnless(index < int.MaxValue);
                variables[range.Symbol] = (Dual)index;
                yield return loop.Body;
            }
        }
        else if (loop is CheckedEachLoop each)
        {
            for (int i = 0; i < Evaluate(each.Container).Elements.Length; i++)
            {
                variables[each.Symbol] = Evaluate(each.Container).Transposed().Elements[i];
                yield return loop.Body;
            }
        }
    }
}
