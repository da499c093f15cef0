namespace Sdgm.Compiler;

/// <summary>How to compile. The two checks find faults of the compiler itself, and change no result.</summary>
/// <param name="VerifiesIr">Whether the IR's invariants are checked after every pass.</param>
/// <param name="ChecksBounds">Whether generated code checks every access to a buffer or a tape.</param>
internal sealed record CompilerOptions(bool VerifiesIr, bool ChecksBounds)
{
    /// <summary>Whether the density includes the Jacobians of the parameters' transforms.</summary>
    public bool HasJacobian { get; init; } = true;

    public static CompilerOptions FromEnvironment() => new(IsSet("SDGM_VERIFY_IR"), IsSet("SDGM_CHECK_BOUNDS"));

    private static bool IsSet(string name) => Environment.GetEnvironmentVariable(name) == "1";
}
