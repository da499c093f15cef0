using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;

namespace Sdgm.Compiler.Lints;

/// <summary>Where code stands: its block, the loops around it, and the conditions that decide if it runs.</summary>
internal sealed record Context(BlockKind Block, Loop[] Loops, Node[] Guards)
{
    /// <summary>The innermost branch of an <c>if</c>. Both branches have the same guard.</summary>
    public CheckedStatement? Branch { get; init; }

    public bool IsInDensity => Block is >= BlockKind.Parameters and <= BlockKind.Model;

    public Dependence Control => Dependence.Of(Guards).AsIndex;

    public Context Under(params Node[] conditions) => this with { Guards = [.. Guards, .. conditions] };
}

/// <summary>A loop. Only one over a range has <see cref="First"/> and <see cref="Last"/>.</summary>
internal sealed class Loop(int number, CheckedLoop source)
{
    public Dependence Own { get; } = Dependence.OfLoop(number);

    public CheckedLoop Source { get; } = source;

    /// <summary>Null for a while loop.</summary>
    public Variable? Counter { get; set; }

    public Node? First { get; init; }

    public Node? Last { get; init; }
}

/// <summary>A value given to a variable or, if it is not whole, to a part of it.</summary>
internal sealed record Definition(Node Value, Context Context, bool IsWhole = true);

/// <summary>A declared variable, a loop's counter, or an argument or the result of an inlined call.</summary>
internal sealed class Variable(string name, Context context)
{
    public string Name { get; } = name;

    public Context Context { get; } = context;

    public CheckedDeclaration? Declaration { get; init; }

    public Node[] Sizes { get; init; } = [];

    public Node? Lower { get; init; }

    public Node? Upper { get; init; }

    public Node? Multiplier { get; init; }

    /// <summary>What it is a source of: itself as a parameter, data, or the turns of a loop.</summary>
    public Dependence Own { get; init; }

    public Dependence Dependence { get; set; }

    public List<Definition> Definitions { get; } = [];

    /// <summary>Those whose value is used.</summary>
    public List<Read> Reads { get; } = [];

    public bool IsParameter => Own.HasParameters;

    public bool IsData => Declaration?.Symbol.Block == BlockKind.Data;

    public bool IsScalar => Declaration?.Type.IsScalar == true;

    /// <summary>Whether it is declared with no bound and no constraint.</summary>
    public bool IsFree => Declaration is { Kind.IsConstrained: false, Bounds.HasLimits: false };

    public IEnumerable<Node> Limits => new[] { Lower, Upper }.OfType<Node>();

    /// <summary>Whether a definition adds to what the variable holds, as <c>+=</c> does.</summary>
    public bool Accumulates(Definition definition) =>
        definition.Value is Application { Name: "add" or "subtract" } sum
        && Array.Exists(sum.Operands, operand => operand.Indexed == this);

    public Dependence FindDependence()
    {
        Dependence all = IsParameter ? Own | Dependence.Of(Limits).AsIndex : Own;
        foreach (Definition definition in Definitions)
        {
            all |= definition.Value.Dependence | definition.Context.Control;

            // What outlives a turn of a loop may differ in the next.
            foreach (Loop loop in definition.Context.Loops.Skip(Context.Loops.Length))
                all |= loop.Own;
        }

        return all;
    }
}
