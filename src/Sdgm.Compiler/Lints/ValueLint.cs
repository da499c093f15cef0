using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lints;

/// <summary>Finds values that are not what they look like: one that was never set, and a quotient of ints.</summary>
internal sealed class ValueLint(ProgramGraph graph, Reaches reaches, Findings findings)
{
    public void Run()
    {
        foreach (Variable variable in graph.Variables.Where(each => each.Declaration is not null))
        {
            CheckIsSet(variable);
            if (variable.Declaration!.Type.HoldsInts)
                continue;
            foreach (Definition definition in variable.Definitions)
                CheckQuotients(definition.Value);
        }

        foreach (Application call in graph.Nodes.OfType<Application>())
        {
            if (call.Type.HoldsInts || call.Name is "floor" or "trunc")
                continue;
            foreach ((Node operand, Parameter wanted) in call.Operands.Zip(call.Signature.Parameters))
            {
                if (wanted.Type == StanType.Real)
                    CheckQuotients(operand);
            }
        }
    }

    /// <summary>Whether an earlier turn of a loop may have set a variable, further down than it is read.</summary>
    private static bool IsSetInEarlierTurn(Read read)
    {
        Variable variable = read.Variable;
        IEnumerable<Loop> loops = read.Context.Loops.Skip(variable.Context.Loops.Length);
        return variable.Definitions.Exists(definition =>
            definition.Context.Loops.Intersect(loops).Any() && !IsUpdate(definition, variable)
        );
    }

    private static bool IsUpdate(Definition definition, Variable variable) =>
        definition.Value is Application { Operands: [var first, _] } && first.Indexed == variable;

    private void CheckIsSet(Variable variable)
    {
        // An empty array is how a program passes nothing to a solver.
        bool isEmpty = variable.Sizes.Any(size => reaches.Of(size).Constant == 0);
        if (variable.IsData || variable.IsParameter || isEmpty)
            return;

        bool isOutput =
            variable.Declaration!.Symbol is { Role: SymbolRole.BlockVariable, Block: > BlockKind.Parameters };
        if (variable.Reads.Find(read => read.EarlierDefinitions == 0 && !IsSetInEarlierTurn(read)) is { } early)
            findings.ReadBeforeSet(early);
        else if (isOutput && variable.Definitions.Count == 0)
            findings.NeverSet(variable);
    }

    /// <summary>Looks in an int that is used as a real.</summary>
    private void CheckQuotients(Node node)
    {
        if (node is not Application { Type.HoldsInts: true } call)
            return;
        if (call.Name is "add" or "subtract" or "multiply" or "minus")
            Array.ForEach(call.Operands, CheckQuotients);
        if (call is not { Name: "divide", Operands: [var dividend, var divisor] })
            return;

        // A product, such as n * (n - 1), may be known to divide.
        bool isExact = reaches.Of(dividend).Constant % reaches.Of(divisor).Constant == 0;
        if (!isExact && !Algebra.IsProduct(dividend))
            findings.IntegerDivision(call);
    }
}
