using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Lints;

// Expressions and calls.
internal sealed partial class GraphBuilder
{
    /// <summary>The node of an expression whose value a statement uses.</summary>
    private Node Used(CheckedExpression expression)
    {
        Node node = NodeOf(expression);
        node.IsRoot = true;
        return node;
    }

    private Node Made(Node node)
    {
        if (nodes.Count >= Limits.Instructions)
            throw new TooLargeException();
        nodes.Add(node);
        return node;
    }

    private Node NodeOf(CheckedExpression expression) =>
        expression switch
        {
            CheckedVariable name when frame.Arguments.TryGetValue(name.Symbol, out Node? argument) => argument,
            CheckedVariable name => Made(new Read(name, context, frame.Variables[name.Symbol])),
            CheckedNumber number => Made(new Number(number, context)),
            CheckedIndexed indexed => Made(new Selection(indexed, context, PartsOf(indexed))),
            CheckedCall call => NodeOfCall(call),
            CheckedConditional choice => Made(new Choice(choice, context, GuardedPartsOf(choice))),
            CheckedLogical logical => Made(new Node(logical, context, GuardedPartsOf(logical))),
            _ => Made(new Node(expression, context, PartsOf(expression))),
        };

    private Node[] PartsOf(CheckedExpression expression) => [.. expression.Parts.Select(NodeOf)];

    /// <summary>The first part decides whether the others are evaluated.</summary>
    private Node[] GuardedPartsOf(CheckedExpression expression)
    {
        Context outer = context;
        Node condition = NodeOf(expression.Parts.First());
        context = outer.Under(condition);
        Node[] parts = [condition, .. expression.Parts.Skip(1).Select(NodeOf)];
        context = outer;
        return parts;
    }

    private Node NodeOfCall(CheckedCall call)
    {
        Node[] arguments = PartsOf(call);
        if (Mutation.IsShape(call))
            return Made(new Extent(call, context, arguments[0]));
        if (call.Signature.IsUsers && !frame.IsInside(call.Signature))
            return Inline(call, arguments);

        // Of a recursive call, it is known only that it may use every argument.
        Node node = Made(
            call.Signature.IsUsers ? new Node(call, context, arguments) : new Application(call, context, arguments)
        );
        if (call.Name.HasSuffix("_lp") || call.Name.HasSuffix("_jacobian"))
        {
            node.IsRoot = true;
            AddEffect(node, isAdded: false);
        }

        return node;
    }

    private Node Inline(CheckedCall call, Node[] arguments)
    {
        CheckedFunction function = call.Signature.Function!.Value;
        Frame caller = frame;
        Context outer = context;
        frame = new(call.Signature, caller) { Result = Add(new(call.Name, context)) };
        for (int i = 0; i < arguments.Length; i++)
            Pass(function.Parameters[i], arguments[i]);

        Walk(function.Body);
        Variable result = frame.Result;
        frame = caller;
        context = outer;
        return Made(new InlinedCall(call, context, result, arguments));
    }

    // A longer expression gets a variable, so that a tree of nodes is never larger than the text that it came from.
    private void Pass(Symbol symbol, Node argument)
    {
        if (argument is Number or Read or Selection { Operands: [Read, Number or Read] })
        {
            frame.Arguments[symbol] = argument;
            return;
        }

        argument.IsRoot = true;
        Variable variable = Add(new(symbol.Name, context));
        variable.Definitions.Add(new(argument, context));
        frame.Variables[symbol] = variable;
    }
}
