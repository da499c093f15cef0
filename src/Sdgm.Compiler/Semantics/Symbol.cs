using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Semantics;

internal enum SymbolRole
{
    /// <summary>Declared at the top level of a block other than the model.</summary>
    BlockVariable,
    Local,
    Argument,
    LoopVariable,
}

internal sealed class Symbol(string name, StanType type, SymbolRole role, BlockKind? block)
{
    public string Name { get; } = name;

    public StanType Type { get; } = type;

    public SymbolRole Role { get; } = role;

    /// <summary>Whether the program reads it anywhere but inside an index.</summary>
    public bool IsReadAsNumber { get; set; }

    /// <summary>Null inside a function.</summary>
    public BlockKind? Block { get; } = block;

    /// <summary>
    /// A declared tuple is no more than the variables that hold its members, and an array of tuples is an array for
    /// each member.
    /// </summary>
    public IReadOnlyList<Symbol> Members { get; set; } = [];

    /// <summary>Whether any statement other than its declaration assigns to it.</summary>
    public bool IsReassigned { get; set; }

    /// <summary>Whether any expression that has been checked so far names it.</summary>
    public bool IsMentioned { get; set; }

    /// <summary>Whether its first value reads it, while it is still unset.</summary>
    public bool IsInOwnValue { get; set; }
}
