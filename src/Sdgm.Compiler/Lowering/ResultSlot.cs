using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

/// <summary>Holds a value that one of several branches supplies, and whose sizes only that branch knows.</summary>
internal sealed class ResultSlot(IrBuilder ir, StanType type)
{
    private readonly LeafSlot[] leaves = [.. type.Leaves().Select(leaf => new LeafSlot(ir, leaf))];

    public void Set(Value value)
    {
        foreach ((LeafSlot slot, Value leaf) in leaves.Zip(value.Leaves))
            slot.Set(leaf);
    }

    public Value Finish() => Tuples.Assemble(type, (_, number) => leaves[number].Finish());

    private sealed class LeafSlot
    {
        private readonly IrBuilder ir;
        private readonly StanType type;
        private readonly Storage storage;
        private readonly Storage[] sizes;
        private readonly Code home;
        private Value? unconditional;

        public LeafSlot(IrBuilder ir, StanType type)
        {
            this.ir = ir;
            this.type = type;
            home = ir.Code;
            IrType element = Value.IrTypeOf(type);
            storage = type.IsScalar
                ? ir.Cell(element, Containers.Unset(element), "result")
                : ir.Buffer(element, "result");
            sizes = [.. Enumerable.Range(0, type.Axes).Select(_ => ir.Cell(IrType.Int, 0, "size"))];
        }

        public void Set(Value value)
        {
            if (type.IsScalar)
            {
                // Branches on constants vanish, and may leave just one result.
                if (ir.Code == home)
                    unconditional = ir.Promote(value, type);
                else
                    ir.Store(storage, null, value.Atom);
                return;
            }

            foreach ((Storage cell, Atom size) in sizes.Zip(value.Sizes))
                ir.Store(cell, null, size);
            ir.Append(new Allocate(storage, ir.Length(value.Sizes), null));
            ir.Copy(value, ir.View(type, value.Sizes, storage));
        }

        public Value Finish()
        {
            storage.IsFinal = true;
            if (type.IsScalar)
                return unconditional ?? Value.Of(ir.Load(storage));
            return ir.View(type, [.. sizes.Select(cell => ir.Load(cell))], storage);
        }
    }
}
