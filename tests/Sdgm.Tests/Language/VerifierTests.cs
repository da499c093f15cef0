using Sdgm.Compiler.Emit;
using Sdgm.Compiler.Ir;

namespace Sdgm.Tests;

public class VerifierTests
{
    private static readonly Temp Draws = new(IrType.Real) { IsPerLane = true };
    private static readonly Temp Flag = new(IrType.Bool) { IsPerLane = true };
    private static readonly Temp Shared = new(IrType.Real);
    private static readonly Storage Buffer = new(IrType.Real, StorageKind.Buffer, "buffer");
    private static readonly Let DefineShared = new(Shared, Ops.Add, [1.0, 2.0]);

    // By a part of the message that each must cause.
    private static readonly Dictionary<string, Instruction[]> Broken = new()
    {
        ["defined twice"] = [DefineShared, DefineShared],
        ["outside its scope"] = [new Branch(true, new([DefineShared]), new([])), new AddTarget(Shared)],
        ["an operand has the wrong type"] = [new Let(Shared, Ops.Add, [1.0, true])],
        ["the result has the wrong type"] = [new Let(Shared, Ops.Less, [1.0, 2.0])],
        ["an index or a length is not an int"] = [new Load(Shared, Buffer, 0.5)],
        ["of the wrong kind"] = [new Load(Shared, Buffer, null)],
        ["not of its storage's type"] = [new Store(Buffer, 0, 1, Adds: false)],
        ["a term is not a real"] = [new AddTarget(1)],
        ["more holes than values"] = [new Check(true, IsFatal: false, "{0}", [], [])],
        ["a fatal check is per lane"] = [new Check(Flag, IsFatal: true, "", [], [])],
        ["the number of operands"] = [new Invoke(Intrinsics.Print, [1])],
        ["operand 0 is not Words"] = [new Invoke(Intrinsics.WriteText, [1.0])],
        ["pushes and pops"] = [new Invoke(Intrinsics.Push, [Draws])],
        ["all lanes share"] = [new Let(Shared, Ops.Negate, [Draws])],
        ["a branch is per lane"] = [new Branch(Flag, new([]), new([]))],
    };

    public static TheoryData<string> Faults => [.. Broken.Keys];

    [Theory]
    [MemberData(nameof(Faults))]
    public void BrokenCodeIsCaughtAndItsPassNamed(string fault)
    {
        var failure = Assert.Throws<InvalidIrException>(() => Verify(Broken[fault], Stage.Masked));
        Assert.StartsWith("after some pass, ", failure.Message);
        Assert.Contains(fault, failure.Message);
    }

    [Fact]
    public void ABranchMayBePerLaneUntilMasking() =>
        Assert.Null(Record.Exception(() => Verify(Broken["a branch is per lane"], Stage.Marked)));

    [Fact]
    public void EveryIntrinsicHasItsCSharp()
    {
        // The tape's two depend on the type of their value, and are spelt apart.
        var all = typeof(Intrinsics).GetFields().Select(field => (Intrinsic)field.GetValue(null)!);
        Assert.All(all.Except([Intrinsics.Push, Intrinsics.Pop]), intrinsic =>
            Assert.EndsWith(")", Spellings.Call(new(intrinsic, []), ["x"]))
        );
    }

    private static void Verify(Instruction[] code, Stage stage) =>
        Compiler.Ir.Verifier.Verify(new(code), given: [Draws, Flag, Buffer], stage, "some pass");
}
