using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Differentiation;

/// <summary>Carries a value from the forward sweep to the reverse one, on the runtime's tape of lanes or of scalars.</summary>
internal static class Taping
{
    public static void Save(Temp value, Temp copy, int line, Code pushes, Code pops)
    {
        (string push, string pop) = (value.IsWide, value.Type) switch
        {
            (true, IrType.Real) => ("laneTape.Push({0})", "laneTape.Pop()"),
            (true, _) => ("laneTape.Push(Where({0}, 1.0))", "laneTape.Pop() > 0.0"),
            (false, IrType.Real) => ("scalarTape.Push({0})", "scalarTape.Pop()"),
            (false, IrType.Int) => ("scalarTape.Push({0})", "(int)scalarTape.Pop()"),
            _ => ("scalarTape.Push(({0}) ? 1 : 0)", "scalarTape.Pop() > 0"),
        };
        pushes.Add(new Effect(EffectKind.Acts, push, [value]) { Line = line });
        pops.Add(new Effect(EffectKind.Acts, pop, [], copy) { Line = line });
    }
}
