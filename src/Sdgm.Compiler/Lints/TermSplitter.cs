using Sdgm.Compiler.Semantics;

namespace Sdgm.Compiler.Lints;

/// <summary>Cuts what is added to the target into terms: through sums, and the variables that gather them.</summary>
internal sealed class TermSplitter
{
    private readonly List<Term> terms = [];
    private readonly HashSet<Variable> opened = [];

    public static List<Term> Split(IEnumerable<Effect> effects)
    {
        var splitter = new TermSplitter();
        foreach (Effect effect in effects)
        {
            splitter.opened.Clear();
            if (effect.IsAdded)
                splitter.Split(effect.Value, new(effect, effect.Context, IsPlain: true, UsersDensity: null));
            else
                splitter.terms.Add(new(effect.Value, effect.Context, effect));
        }

        return splitter.terms;
    }

    private static bool IsWeighted(Node value, Node weight) =>
        !weight.Dependence.HasParameters && value.Dependence.Has(Inputs.Density);

    private void Split(Node node, Path path)
    {
        switch (node)
        {
            case Application { Name: "add" or "plus" or "sum" }:
                Array.ForEach(node.Operands, operand => Split(operand, path));
                break;
            case Application { Name: "subtract", Operands: [var first, var second] }:
                Split(first, path);
                Split(second, path with { IsPlain = false });
                break;
            case Application { Name: "minus" }:
                Split(node.Operands[0], path with { IsPlain = false });
                break;
            case Application { Name: "multiply", Operands: [var weight, var value] } when IsWeighted(value, weight):
                Split(value, path.Under(weight) with { IsPlain = false });
                break;
            case Application { Name: "multiply" or "divide", Operands: [var value, var weight] }
                when IsWeighted(value, weight):
                Split(value, path.Under(weight) with { IsPlain = false });
                break;
            case Choice { Operands: [var condition, var whenTrue, var whenFalse] }:
                Split(whenTrue, path.Under(condition));
                Split(whenFalse, path.Under(condition));
                break;
            case Read { Variable: { Definitions.Count: > 0 } variable } when node.Dependence.Has(Inputs.Density):
                Open(variable, path.Through(node));
                break;
            case InlinedCall call:
                Open(call.Variable, path.Through(node));
                break;
            case Selection when node.Indexed is { } variable && opened.Contains(variable):
                break;
            default:
                terms.Add(
                    new(node, path.Context, path.Effect) { IsPlain = path.IsPlain, UsersDensity = path.UsersDensity }
                );
                break;
        }
    }

    private void Open(Variable variable, Path path)
    {
        if (!opened.Add(variable))
            return;

        foreach (Definition definition in variable.Definitions)
        {
            // A value that is overwritten in each turn of a loop is added only once.
            Loop[] loops = variable.Accumulates(definition) ? definition.Context.Loops : [];
            Context context = path.Context.Under(definition.Context.Guards) with
            {
                Loops = [.. path.Context.Loops.Union(loops)],
            };
            Split(definition.Value, path with { Context = context });
        }
    }

    /// <summary>What lies between a statement and a part of what it adds.</summary>
    private sealed record Path(Effect Effect, Context Context, bool IsPlain, InlinedCall? UsersDensity)
    {
        public Path Under(Node guard) => this with { Context = Context.Under(guard) };

        public Path Through(Node node)
        {
            if (node is not InlinedCall call || !Distributions.IsDensity(call.Name))
                return this;
            return this with { UsersDensity = IsPlain ? call : null };
        }
    }
}
