using Sdgm.Compiler.Text;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Syntax;

internal sealed record Parameter(TextSpan Span, string Name, StanType Type, bool IsData = false)
{
    public override string ToString() => $"{Type} {Name}";
}

/// <summary>Without a body, a declaration ahead of the definition.</summary>
internal sealed record FunctionDefinition(
    TextSpan Span,
    string Name,
    StanType Result,
    IReadOnlyList<Parameter> Parameters,
    Block? Body
);

/// <summary>In the order that a program must have them.</summary>
internal enum BlockKind
{
    Data,
    TransformedData,
    Parameters,
    TransformedParameters,
    Model,
    GeneratedQuantities,
}

internal sealed record ProgramSyntax(
    IReadOnlyList<FunctionDefinition> Functions,
    IReadOnlyDictionary<BlockKind, IReadOnlyList<Statement>> Blocks
)
{
    public IReadOnlyList<Statement> this[BlockKind kind] => Blocks.GetValueOrDefault(kind, []);

    public static string NameOf(BlockKind kind) =>
        kind switch
        {
            BlockKind.Data => "data",
            BlockKind.TransformedData => "transformed data",
            BlockKind.Parameters => "parameters",
            BlockKind.TransformedParameters => "transformed parameters",
            BlockKind.Model => "model",
            _ => "generated quantities",
        };
}
