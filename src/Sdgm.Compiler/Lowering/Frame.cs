using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;

namespace Sdgm.Compiler.Lowering;

/// <summary>Jumps become flags. Each is null where no jump needs it.</summary>
/// <param name="Live">Guards the rest of a body.</param>
/// <param name="Running">Guards a loop's next turn.</param>
internal sealed record JumpScope(Storage? Live, Storage? Running);

/// <summary>The variables of the program, or of one inlined call.</summary>
internal sealed class Frame(Signature? signature, Frame? caller)
{
    public Signature? Signature { get; } = signature;

    public Frame? Caller { get; } = caller;

    public int Depth { get; } = caller is null ? 0 : caller.Depth + 1;

    /// <summary>How many calls of the user's own functions are open.</summary>
    public int UsersDepth { get; } = (caller?.UsersDepth ?? 0) + (signature?.IsUsers == true ? 1 : 0);

    public Dictionary<Symbol, Value> Variables { get; } = [];

    public ResultSlot? Result { get; set; }

    /// <summary>The function's body, then the loops that enclose the current statement.</summary>
    public List<JumpScope> Scopes { get; } = [];

    public bool IsLibrary => Signature is { IsUsers: false };

    /// <summary>Whether this is a _constrain function of the library, or a call that one has made.</summary>
    public bool DropsJacobian => IsLibrary && (Signature!.Name.HasSuffix("_constrain") || Caller!.DropsJacobian);

    /// <summary>In library code, the innermost function that the user would know by name.</summary>
    public string? LibraryFunction
    {
        get
        {
            if (!IsLibrary)
                return null;
            return Header.IsPrivate(Signature!.Name) ? Caller?.LibraryFunction : Signature.Name;
        }
    }

    public bool IsInside(Signature function) => Signature == function || Caller?.IsInside(function) == true;
}
