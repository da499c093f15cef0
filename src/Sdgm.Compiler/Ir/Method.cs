namespace Sdgm.Compiler.Ir;

/// <summary>What stands for a real that is per lane.</summary>
internal enum Dialect
{
    /// <summary>One number, for one draw.</summary>
    Scalar,

    /// <summary>Eight numbers.</summary>
    Lanes,

    /// <summary>A number with the set of coordinates that it depends on.</summary>
    Trace,
}

/// <summary>A method of a compiled model. It is hot if it runs for every draw.</summary>
internal sealed record Method(string Name, Dialect Dialect, Code Code, Storage[] Parameters, bool IsHot = false);
