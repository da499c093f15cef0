using Sdgm.Compiler.Semantics;

namespace Sdgm.Compiler.Lints;

/// <summary>
/// Finds a likelihood that is written twice. Each statement gets a key, which two share only if they add the same.
/// </summary>
internal sealed class DuplicateLint(ProgramGraph graph, Findings findings)
{
    private readonly Dictionary<object, int> identities = new(ReferenceEqualityComparer.Instance);

    public void Run()
    {
        Dictionary<string, Node> outcomes = [];
        foreach (Effect effect in graph.Terms.Select(term => term.Effect).Distinct())
        {
            if (!effect.IsAdded || ArgumentsOfDensity(effect.Value) is not { } arguments || !HasData(arguments))
                continue;

            string key = KeyOf(effect);
            if (!outcomes.TryAdd(key, arguments[0]))
                findings.SecondLikelihood(arguments[0], outcomes[key]);
        }
    }

    private static Node[]? ArgumentsOfDensity(Node value) =>
        value switch
        {
            Application { IsDensity: true } call => call.Operands,
            InlinedCall call when Distributions.IsDensity(call.Name) => call.Arguments,
            _ => null,
        };

    // A literal that comes twice, as in 1 ~ bernoulli(p), may well be two observations.
    private static bool HasData(Node[] arguments) =>
        Term.Observes(arguments)
        && (arguments[0].Dependence.Has(Inputs.DataValues) || arguments[0].Dependence.HasParameters);

    private string KeyOf(Effect effect)
    {
        Context context = effect.Context;
        string guards = string.Join(',', context.Guards.Select(IdentityOf));
        string loops = string.Join(',', context.Loops.Select(loop => KeyOf(loop, context.Loops)));
        return $"{IdentityOf(context.Branch)};{guards};{loops};{KeyOf(effect.Value, context.Loops)}";
    }

    private string KeyOf(Loop loop, Loop[] loops) =>
        loop is { First: { } first, Last: { } last } ? $"for({KeyOf([first, last], loops)})" : IdentityOf(loop);

    private string KeyOf(Node[] nodes, Loop[] loops) => string.Join(',', nodes.Select(node => KeyOf(node, loops)));

    private string KeyOf(Node node, Loop[] loops) =>
        node switch
        {
            Number number => FormattableString.Invariant($"{number.Type} {number.Value}"),
            InlinedCall call => $"{call.Name}({KeyOf(call.Arguments, loops)})",
            Read read => KeyOfRead(read, loops),
            Selection selection => $"[{selection.Form}]({KeyOf(node.Operands, loops)})",
            Application call => $"{call.Name}({KeyOf(node.Operands, loops)})",
            Extent size => $"{size.Name}({KeyOf(size.Container, loops)})",
            _ => IdentityOf(node),
        };

    private string KeyOfRead(Read read, Loop[] loops)
    {
        int depth = Array.FindIndex(loops, loop => loop.Counter == read.Variable);
        if (depth >= 0)
            return $"counter {depth}";

        // An assignment further down may reach this read in the next turn of its own loop.
        bool isSettled = read.EarlierDefinitions == read.Variable.Definitions.Count;
        Loop? ownLoop = isSettled ? null : loops.LastOrDefault();
        return $"{IdentityOf(read.Variable)} after {read.EarlierDefinitions} in {IdentityOf(ownLoop)}";
    }

    private string IdentityOf(object? thing)
    {
        if (thing is null)
            return "";
        identities.TryAdd(thing, identities.Count);
        return $"#{identities[thing]}";
    }
}
