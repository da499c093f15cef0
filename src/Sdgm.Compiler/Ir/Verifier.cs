using System.Text;

namespace Sdgm.Compiler.Ir;

/// <summary>How far code has come. Each stage keeps the invariants of those before it.</summary>
internal enum Stage
{
    /// <summary>Values are defined once, used in scope, and of the right types.</summary>
    Lowered,

    /// <summary>
    /// Whatever is computed from a value that is per lane is marked so too, unless it collapses lanes.
    /// </summary>
    Marked,

    /// <summary>No branch is per lane.</summary>
    Masked,
}

/// <summary>The IR breaks one of its invariants, which is a fault of the compiler.</summary>
internal sealed class InvalidIrException(string message) : Exception(message);

/// <summary>Checks the invariants of one procedure.</summary>
internal sealed class Verifier
{
    private readonly string pass;
    private readonly Stage stage;
    private readonly HashSet<Variable> inScope;
    private readonly HashSet<Variable> defined;
    private readonly Dictionary<(IrType Type, bool IsPerLane), int> unmatchedPushes = [];
    private Instruction? current;

    private Verifier(string pass, Stage stage, IEnumerable<Variable> given)
    {
        this.pass = pass;
        this.stage = stage;
        inScope = [.. given];
        defined = [.. inScope];
    }

    /// <summary>Throws <see cref="InvalidIrException"/>, naming the pass that has just run.</summary>
    /// <param name="code">A whole procedure.</param>
    /// <param name="given">What it may use without defining.</param>
    /// <param name="stage">Which invariants must hold.</param>
    /// <param name="pass">For the message.</param>
    public static void Verify(Code code, IEnumerable<Variable> given, Stage stage, string pass)
    {
        var verifier = new Verifier(pass, stage, given);
        verifier.VerifyBody(code);
        verifier.current = null;
        verifier.Require(verifier.unmatchedPushes.Values.All(count => count == 0), "pushes and pops do not match");
    }

    private static bool IsValue(Atom atom) => atom is Temp or Constant;

    private static bool IsShared(Atom atom, IrType type) => IsValue(atom) && atom.Type == type && !atom.IsPerLane;

    // Adjoints of buffers, and recordings, outlive the body that fills them.
    private static bool NeedsDeclaration(Variable variable) =>
        variable
            is not (Storage { Kind: StorageKind.Recording } or Storage { Kind: StorageKind.Buffer, IsAdjoint: true });

    private static bool Plays(Atom atom, Role role) =>
        role switch
        {
            Role.Bool => IsShared(atom, IrType.Bool),
            Role.Int => IsShared(atom, IrType.Int),
            Role.Real => IsShared(atom, IrType.Real),
            Role.AnyReal => IsValue(atom) && atom.Type == IrType.Real,
            Role.AnyValue => IsValue(atom),
            Role.Words => atom is TextConstant,
            Role.VariableKind => atom is Constant { Type: IrType.Int } kind && Enum.IsDefined((VariableKind)kind.Value),
            Role.Recording => atom is Storage { Kind: StorageKind.Recording },
            _ => atom is Storage { Kind: StorageKind.Buffer },
        };

    private void VerifyBody(Code body)
    {
        List<Variable> own = [];
        foreach (Instruction instruction in body)
        {
            current = instruction;
            VerifyScope(instruction);
            VerifyTypes(instruction);
            if (stage >= Stage.Marked)
                VerifyLanes(instruction);

            if (instruction.Introduces is { } introduced)
            {
                Require(defined.Add(introduced), "a variable is defined twice");
                inScope.Add(introduced);
                own.Add(introduced);
            }

            foreach (Code inner in instruction.Bodies)
                VerifyBody(inner);
            if (instruction is Loop loop)
                inScope.Remove(loop.Index);
        }

        inScope.ExceptWith(own);
    }

    private void VerifyScope(Instruction instruction)
    {
        IEnumerable<Atom?> mentioned =
            instruction is Declare ? instruction.Uses : instruction.Uses.Append<Atom?>(instruction.Writes);
        foreach (Variable variable in mentioned.OfType<Variable>().Where(NeedsDeclaration))
            Require(inScope.Contains(variable), "a variable is used outside its scope");
    }

    private void VerifyTypes(Instruction instruction)
    {
        switch (instruction)
        {
            case Let let:
                Require(let.Operands.All(IsValue) && let.Op.Accepts(let.Operands), "an operand has the wrong type");
                Require(let.Result.Type == let.Op.ResultType(let.Operands), "the result has the wrong type");
                break;
            case Load load:
                VerifyAccess(load.Source, load.Index, load.Result);
                break;
            case Store store:
                VerifyAccess(store.Target, store.Index, store.Value);
                Require(!store.Adds || store.Target.Type != IrType.Bool, "a truth value is added to");
                break;
            case Declare { Initial: { } initial } declare:
                VerifyAccess(declare.Target, null, initial);
                break;
            case Declare declare:
                Require(declare.Target.Kind == StorageKind.Buffer, "a cell has no first value");
                break;
            case Allocate allocate:
                VerifyAccess(allocate.Target, allocate.Length, allocate.Filler ?? new(allocate.Target.Type, 0));
                break;
            case AddTarget add:
                Require(IsValue(add.Value) && add.Value.Type == IrType.Real, "a term is not a real");
                break;
            case Check check:
                VerifyCheck(check);
                break;
            case Invoke invoke:
                VerifyInvoke(invoke);
                break;
            case Branch branch:
                VerifyCondition(branch.Condition);
                break;
            case Loop loop:
                Require(IsShared(loop.From, IrType.Int) && IsShared(loop.To, IrType.Int), "a bound is not an int");
                Require(loop.Running is null or { Kind: StorageKind.Cell, Type: IrType.Int }, "the flag is not an int");
                Require(loop.Running is null || !loop.Descends, "a descending loop can stop early");
                break;
        }
    }

    private void VerifyAccess(Storage storage, Atom? index, Atom value)
    {
        Require(
            storage.Kind == (index is null ? StorageKind.Cell : StorageKind.Buffer),
            "the storage is of the wrong kind"
        );
        Require(index is null || IsShared(index, IrType.Int), "an index or a length is not an int");
        Require(IsValue(value) && value.Type == storage.Type, "the value is not of its storage's type");
    }

    private void VerifyCondition(Atom condition) =>
        Require(IsValue(condition) && condition.Type == IrType.Bool, "a condition is not a truth value");

    private void VerifyCheck(Check check)
    {
        VerifyCondition(check.Condition);
        Require(check.Values.All(value => IsValue(value) && value.Type != IrType.Bool), "a value is not a number");
        Require(
            CompositeFormat.Parse(check.Message).MinimumArgumentCount <= check.Values.Length,
            "the message has more holes than values"
        );
        Require(!check.IsFatal || !check.Uses.Any(atom => atom.IsPerLane), "a fatal check is per lane");
    }

    private void VerifyInvoke(Invoke invoke)
    {
        Intrinsic intrinsic = invoke.Intrinsic;
        int surplus = invoke.Operands.Length - intrinsic.Operands.Count;
        Require(surplus == 0 || (surplus > 0 && intrinsic.TakesSizes), "the number of operands is wrong");
        for (int i = 0; i < invoke.Operands.Length; i++)
            Require(Plays(invoke.Operands[i], intrinsic.RoleOf(i)), $"operand {i} is not {intrinsic.RoleOf(i)}");

        bool hasItsResult = intrinsic.Result is { } role
            ? invoke.Result is { } result && Plays(result, role)
            : invoke.Result is null;
        Require(hasItsResult, "the result has the wrong type");

        if (intrinsic == Intrinsics.Push)
            CountPush(invoke.Operands[0], 1);
        if (intrinsic == Intrinsics.Pop)
            CountPush(invoke.Result!, -1);
    }

    private void CountPush(Atom value, int change)
    {
        var kind = (value.Type, value.IsPerLane);
        unmatchedPushes[kind] = unmatchedPushes.GetValueOrDefault(kind) + change;
    }

    private void VerifyLanes(Instruction instruction)
    {
        Variable? result = instruction.Defines ?? (Variable?)instruction.Writes;
        Require(result is not { Type: IrType.Int, IsPerLane: true }, "an int is per lane");

        bool readsLanes = instruction.Uses.Any(atom => atom.IsPerLane);
        if (instruction is Let { Op.CollapsesLanes: true } collapse)
            Require(!collapse.Result.IsPerLane, "lanes are not collapsed");
        else if (result is not null)
            Require(result.IsPerLane || !readsLanes, "a value per lane goes to one that all lanes share");

        if (stage >= Stage.Masked)
            Require(instruction is not Branch || !readsLanes, "a branch is per lane");
    }

    private void Require(bool holds, string fault)
    {
        if (holds)
            return;

        string place = current is null
            ? ""
            : $", from line {current.Line}: {IrPrinter.Print([current]).Split('\n')[0]}";
        throw new InvalidIrException($"after {pass}, {fault}{place}");
    }
}
