using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>The density as it is run for purposes other than its value.</summary>
internal static class Variants
{
    public static Code WithoutTarget(Code code) => code.Rewrite(each => each is AddTarget ? null : each);

    public static Code WithoutDerivatives(Code code) =>
        code.Rewrite(each => each is Branch { IsForDerivative: true } ? null : each);

    /// <summary>Stops at the first term that is not finite.</summary>
    public static Code CheckingEachTerm(Code code) =>
        Silent(WithoutDerivatives(code))
            .Rewrite(each =>
                each is AddTarget add ? new Invoke(Intrinsics.CheckTerm, [add.Value]) { Line = add.Line } : each
            );

    /// <summary>
    /// A trace should meet every term, wherever its point lies. So it goes on past a rejection, and runs every
    /// masked arm, even one that would fail for any draw that took it.
    /// </summary>
    public static Code ForTracing(Code code)
    {
        List<Instruction> all = code.Flatten();
        HashSet<Atom> armConditions = [.. all.OfType<Let>().Where(let => let.Op == Ops.Any).Select(let => let.Result)];

        // A rejection may be all that keeps a loop from running for ever.
        bool heedsRejections = all.Exists(each =>
            each is Loop { Running.IsDependent: true } loop && loop.To.Is(Loop.OpenEnd)
        );

        return Silent(WithoutDerivatives(code))
            .Rewrite(each =>
                each switch
                {
                    Check { Condition.IsPerLane: true } when !heedsRejections => null,
                    Branch arm when armConditions.Contains(arm.Condition) && MayFail(arm.Then) => arm with
                    {
                        Then = [new Attempt(arm.Then)],
                    },
                    _ => each,
                }
            );
    }

    private static bool MayFail(Code code) =>
        code.Flatten().Exists(each => each is Check { IsFatal: true } or Allocate);

    private static Code Silent(Code code) =>
        code.Rewrite(each =>
            each is Invoke call && call.Intrinsic == Intrinsics.Print
                ? call with
                {
                    Intrinsic = Intrinsics.Discard,
                }
                : each
        );
}
