using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Differentiation;

/// <summary>
/// Forward mode. It carries a tangent, which is a derivative in one direction, from each perturbed value to each
/// <see cref="Ops.Tangent"/> that it reaches. Solvers use it for Jacobians, and to control the error of a gradient.
/// </summary>
internal sealed class ForwardMode
{
    private readonly IrBuilder ir = new();
    private readonly HashSet<Atom> active;
    private readonly Dictionary<Atom, Atom> tangents = [];

    private ForwardMode(Code code, List<Let> requests)
    {
        IEnumerable<Atom> starts = requests.Where(IsStart).Select(let => let.Result);
        IEnumerable<Atom> ends = requests.Where(let => let.Op == Ops.Tangent).Select(let => let.Operands[0]);
        active = Flow.OfDerivatives(code).Between(starts, ends);
    }

    /// <summary>The same code if it has no tangents. What is added is not yet marked as per lane.</summary>
    public static Code Apply(Code code)
    {
        List<Let> requests = [.. code.Flatten().OfType<Let>().Where(IsRequest)];
        return requests.Count == 0 ? code : new ForwardMode(code, requests).WithTangents(code);
    }

    private static bool IsRequest(Let let) =>
        let.Op == Ops.Tangent || let.Op == Ops.Perturbed || let.Op == Ops.PerturbedIfParameter;

    private static bool IsStart(Let let) =>
        let.Op == Ops.Perturbed || (let.Op == Ops.PerturbedIfParameter && let.Operands[0].IsPerLane);

    private Atom TangentOf(Atom value) => tangents.GetValueOrDefault(value, 0.0);

    private Code WithTangents(Code code) => ir.Body(() => code.ForEach(Write));

    private void Write(Instruction instruction)
    {
        ir.Line = instruction.Line;
        if (instruction is Let request && IsRequest(request))
        {
            Answer(request);
            return;
        }

        // A kernel would leave out the tangents.
        if (instruction is Loop { Alternative: { } kernel } loop && active.Contains(kernel.Operands[0]))
            ir.Append((loop with { Alternative = null }).MapBodies(WithTangents));
        else
            ir.Append(instruction.MapBodies(WithTangents));

        if ((instruction.Defines ?? (Variable?)instruction.Writes) is { } result && active.Contains(result))
            WriteTangent(instruction);
    }

    private void Answer(Let request)
    {
        Temp result = request.Result;
        Atom x = request.Operands[0];

        // The IR copies a value only through a cell.
        Storage copy = ir.Cell(IrType.Real, request.Op == Ops.Tangent ? TangentOf(x) : x, "same");
        copy.IsPerLane = result.IsPerLane;
        copy.IsDependent = result.IsDependent;
        ir.Append(new Load(result, copy, null));

        if (request.Op == Ops.Perturbed)
            tangents[result] = request.Operands[1];
        else if (IsStart(request))
            tangents[result] = ir.Multiply(request.Operands[1], ir.Add(ir.Apply(Primitives.Abs, x), 1));
    }

    private void WriteTangent(Instruction instruction)
    {
        switch (instruction)
        {
            case Let let:
                tangents[let.Result] = ByChainRule(let);
                break;
            case Load load:
                tangents[load.Result] = ir.Load((Storage)tangents[load.Source], load.Index);
                break;
            case Store store when !(store.Adds && TangentOf(store.Value).Is(0)):
                ir.Store((Storage)tangents[store.Target], store.Index, TangentOf(store.Value), store.Adds);
                break;
            case Declare declare:
                string name = $"tangent_{declare.Target.Name}";
                tangents[declare.Target] = declare.Initial is null
                    ? ir.Buffer(IrType.Real, name)
                    : ir.Cell(IrType.Real, TangentOf(declare.Initial), name);
                break;
            case Allocate allocate:
                Constant? zero = allocate.Filler is null ? null : new(IrType.Real, 0);
                ir.Append(new Allocate((Storage)tangents[allocate.Target], allocate.Length, zero));
                break;
        }
    }

    // A rule of the reverse sweep is linear in its seed, so given an operand's tangent it gives that operand's share.
    private Atom ByChainRule(Let let)
    {
        if (let.Op == Ops.Divide && !TangentOf(let.Operands[1]).Is(0))
        {
            Atom ofDivisor = ir.Multiply(let.Result, TangentOf(let.Operands[1]));
            return ir.Apply(Ops.Divide, ir.Subtract(TangentOf(let.Operands[0]), ofDivisor), let.Operands[1]);
        }

        Atom sum = 0.0;
        foreach ((Atom operand, AdjointRule? rule) in let.Operands.Zip(let.Op.Adjoints))
        {
            if (rule is null || TangentOf(operand).Is(0))
                continue;

            // One infinite slope, as of a root at zero, must not make every later tangent NaN.
            Atom share = rule(new(ir, let, TangentOf(operand), value => value)).Atom;
            sum = ir.Add(sum, let.Op.Function is null ? share : ir.Apply(Ops.Where, ir.IsFinite(share), share));
        }

        return sum;
    }
}
