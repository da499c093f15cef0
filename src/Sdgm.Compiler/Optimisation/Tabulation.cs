using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>
/// Works out once, in a table, the costly values of an inner loop that are the same on every turn of the loop around
/// it: the log of each component's scale in a mixture, or a detection probability under a sum over counts.
/// </summary>
/// <remarks>
/// It runs once checks of the data have been sliced out. A table is then filled only by loads that the outer loop's
/// first turn would have made, with no check left before them.
/// </remarks>
internal sealed class Tabulation
{
    private readonly Loop outer;
    private readonly HashSet<Atom> varying;
    private readonly IrBuilder tables;

    private Tabulation(Loop outer)
    {
        this.outer = outer;
        tables = new() { Line = outer.Line };
        List<Instruction> all = outer.Flatten();
        varying =
        [
            .. all.Select(each => each.Defines).OfType<Atom>(),
            .. all.Select(each => each.Writes).OfType<Atom>(),
        ];
    }

    public static Code Apply(Code code)
    {
        Code result = [];
        foreach (Instruction original in code)
        {
            Instruction instruction = original.MapBodies(Apply);
            result.AddRange(instruction is Loop loop && IsPlain(loop) ? new Tabulation(loop).Split() : [instruction]);
        }

        return result;
    }

    private static bool IsPlain(Loop loop) =>
        loop is { Running: null, Alternative: null } && !loop.Flatten().Exists(each => each is Check { IsFatal: true });

    private static bool IsCostly(Instruction instruction) =>
        instruction is Let { Op.IsCostly: true, Result.HasAdjoint: true } let && let.Op.Coupling != Coupling.Quotient;

    private Code Split()
    {
        Loop rest = outer with { Body = WithTables(outer.Body, guards: []) };
        if (tables.Code.Count == 0)
            return [outer];

        Code guarded = [];
        Temp hasTurns = guarded.AddLet(outer.Line, Ops.Less, outer.From, outer.To);
        guarded.Add(new Branch(hasTurns, [.. tables.Code, rest], []) { Line = outer.Line });
        return guarded;
    }

    private bool IsFixed(Instruction instruction) => !instruction.Uses.Any(varying.Contains);

    /// <summary>The guards are the conditions, the same on every turn, under which the code runs.</summary>
    private Code WithTables(Code code, Atom[] guards) =>
        new(
            code.Select(instruction =>
                instruction switch
                {
                    Branch branch when IsFixed(branch) => branch with
                    {
                        Then = WithTables(branch.Then, [.. guards, branch.Condition]),
                    },
                    Loop inner when IsFixed(inner) && IsPlain(inner) => Tabulated(inner, guards),
                    _ => instruction,
                }
            )
        );

    private Loop Tabulated(Loop inner, Atom[] guards)
    {
        // What depends on the inner index alone, and of that what has a costly step behind it.
        HashSet<Atom> repeated = [inner.Index];
        HashSet<Atom> costly = [];
        Code work = [];
        foreach (Instruction instruction in inner.Body.Where(each => each is Let { Op.CollapsesLanes: false } or Load))
        {
            if (instruction.Uses.Any(atom => varying.Contains(atom) && !repeated.Contains(atom)))
                continue;
            work.Add(instruction);
            repeated.Add(instruction.Defines!);
            if (IsCostly(instruction) || instruction.Uses.Any(costly.Contains))
                costly.Add(instruction.Defines!);
        }

        // The costly values that the rest of the loop still needs.
        Dictionary<Atom, Storage> tableOf = inner
            .Body.Flatten()
            .Where(each => each.Defines is null || !costly.Contains(each.Defines) || !each.Defines.HasAdjoint)
            .SelectMany(each => each.Uses)
            .Where(atom => costly.Contains(atom) && atom.HasAdjoint)
            .Distinct()
            .ToDictionary(atom => atom, _ => NewTable());
        if (tableOf.Count == 0)
            return inner;

        Fill(inner, guards, work, tableOf);
        Code body = [];
        Temp place = body.AddLet(inner.Line, Ops.Subtract, inner.Index, inner.From);
        body.AddRange(
            inner.Body.Select(each =>
                each.Defines is { } value && tableOf.TryGetValue(value, out Storage? table)
                    ? new Load(value, table, place) { Line = each.Line }
                    : each
            )
        );
        return inner with { Body = body };
    }

    private static Storage NewTable() =>
        new(IrType.Real, StorageKind.Buffer, "table")
        {
            IsPerLane = true,
            IsDependent = true,
            IsWriteOnce = true,
        };

    private void Fill(Loop inner, Atom[] guards, Code work, Dictionary<Atom, Storage> tableOf)
    {
        var index = new Temp(IrType.Int, inner.Index.Name);
        Dictionary<Atom, Atom> copies = new() { [inner.Index] = index };
        Code body = [];
        Temp place = body.AddLet(inner.Line, Ops.Subtract, index, inner.From);
        foreach (Instruction instruction in work)
        {
            Temp value = instruction.Defines!;
            var copy = new Temp(value.Type, value.Name)
            {
                IsPerLane = value.IsPerLane,
                IsDependent = value.IsDependent,
            };
            body.Add(instruction.MapOperands(atom => copies.GetValueOrDefault(atom, atom)).WithResult(copy));
            copies[value] = copy;
            if (tableOf.TryGetValue(value, out Storage? table))
                body.Add(new Store(table, place, copy, Adds: false) { Line = instruction.Line });
        }

        // Where a guard fails, the table is empty.
        Atom end = tables.Apply(Ops.IntMax, inner.To, inner.From);
        foreach (Atom guard in guards)
            end = tables.Select(guard, end, inner.From);
        foreach (Storage table in tableOf.Values)
        {
            tables.Append(new Declare(table, null));
            tables.Append(new Allocate(table, tables.Subtract(end, inner.From), null));
        }

        tables.Append(new Loop(index, inner.From, end, null, body));
    }
}
