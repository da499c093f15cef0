using Sdgm.Compiler.Syntax;

namespace Sdgm.Compiler.Semantics;

internal sealed record CheckedFunction(IReadOnlyList<Symbol> Parameters, CheckedBlock Body);

/// <summary>A program with no errors. Its functions are reached through its calls.</summary>
/// <param name="Blocks">Every block, be it empty.</param>
/// <param name="ReadsTarget">Whether it reads the density accumulated so far.</param>
internal sealed record CheckedProgram(
    IReadOnlyDictionary<BlockKind, IReadOnlyList<CheckedStatement>> Blocks,
    bool ReadsTarget
)
{
    public IEnumerable<CheckedDeclaration> Outputs =>
        Declarations(BlockKind.Parameters, BlockKind.TransformedParameters, BlockKind.GeneratedQuantities);

    public IEnumerable<CheckedDeclaration> Declarations(params BlockKind[] kinds) =>
        kinds.SelectMany(kind => Blocks[kind].OfType<CheckedDeclaration>());
}
