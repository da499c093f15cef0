using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Lowering;

/// <summary>
/// The switches in one call of an ODE's right-hand side: the comparisons, roundings and kinks whose outcome can change
/// with the time or the state. The outcomes of them all make a regime, within which the function is smooth.
/// </summary>
internal sealed class Switches
{
    // Outcomes are summed with weights that have no simple relation, so that two changes do not cancel.
    private const double WeightGrowth = 1.0001;

    private static readonly Op Floor = Primitives.Named("floor");
    private static readonly Op Round = Primitives.Named("round");
    private static readonly Op Fmod = Primitives.Named("fmod");
    private static readonly Op[] OfTwoSides = [Ops.Less, Ops.AtMost, Primitives.Fmax, Primitives.Fmin];
    private static readonly Op[] OfSign = [Primitives.Abs, Primitives.Named("lib_sign")];
    private static readonly Op[] Waves = [Primitives.Named("sin"), Primitives.Named("cos")];

    // Bell curves and smoothed steps are made of these, and are centred where the first operand is zero.
    private static readonly Op[] Centred =
    [
        .. "exp lib_pow tanh erf erfc atan2 lib_decay lib_log_Phi".Split(' ').Select(Primitives.Named),
    ];

    private readonly IrBuilder ir;
    private readonly Code call;
    private readonly List<Let> switches;
    private readonly List<Let> landmarks;
    private readonly HashSet<Atom> fromState;

    /// <summary>The call's code reads the time and the state, and leaves its result in the slope.</summary>
    public Switches(IrBuilder ir, Code call, Atom time, Storage state, Storage slope)
    {
        this.ir = ir;
        this.call = call;
        Flow values = Flow.OfValues(call);
        fromState = values.After(state);
        HashSet<Atom> moving = values.After(time, state);
        moving.IntersectWith(Flow.OfValuesAndControl(call).Before(slope));

        List<Let> lets = [.. call.Flatten().OfType<Let>().Where(let => moving.Contains(let.Result))];
        switches = lets.FindAll(IsSwitch);
        HashSet<Atom> tested = values.Before(switches.Select(let => let.Result));
        HashSet<Atom> sharpened = values.Before(lets.Where(let => Centred.Contains(let.Op)).Select(let => let.Result));
        landmarks = lets.FindAll(let =>
            IsCentred(let)
            || (TurnsBack(let, moving) && tested.Contains(let.Result))
            || (Waves.Contains(let.Op) && sharpened.Contains(let.Result))
        );
        VariesSmoothlyWithTime = Flow.OfDerivatives(call).After(time).Contains(slope);
    }

    public bool VariesSmoothlyWithTime { get; }

    /// <summary>
    /// The same code, with the quotients that its switches test kept as written. A switch is located to the last bit
    /// of the time, so every copy of the right-hand side must round alike, or some would be on the wrong side of it.
    /// </summary>
    public static Code WithFixedRounding(Code call)
    {
        IEnumerable<Let> switches = call.Flatten().OfType<Let>().Where(IsSwitch);
        HashSet<Atom> tested = Flow.OfValues(call).Before(switches.Select(let => let.Result));
        return call.Rewrite(each =>
            each is Let { Result.Type: IrType.Real } let && let.Op == Ops.Divide && tested.Contains(let.Result)
                ? let with
                {
                    Op = Ops.DivideAsWritten,
                }
                : each
        );
    }

    /// <summary>
    /// A number for the regime of the switches on time alone, or a constant if there are none. It also changes where
    /// a brief dose may hide: at the centre of a bell curve, at each quarter of a wave that is tested or sharpened into
    /// pulses, and at a root of a product that is tested.
    /// </summary>
    public Atom TimeRegime() => RegimeOf([.. switches.Concat(landmarks).Where(let => !fromState.Contains(let.Result))]);

    /// <summary>A number for the regime of all the switches, or a constant if none depends on the state.</summary>
    public Atom Regime() => switches.Exists(let => fromState.Contains(let.Result)) ? RegimeOf(switches) : 0.0;

    /// <summary>
    /// The time until the nearest switch changes, by one step of Newton's method. The time and the state must have
    /// their rates as tangents. At a switch it is about zero, and its derivative is that of the switch's time.
    /// </summary>
    public Atom TimeToNearest()
    {
        Storage nearest = ir.Cell(IrType.Real, double.PositiveInfinity, "nearest");
        Storage distance = ir.Cell(IrType.Real, 0.0, "distance");
        Storage rate = ir.Cell(IrType.Real, 1.0, "rate");
        WriteCall(call, switches, let =>
        {
            Atom ownDistance = DistanceOf(let);
            Atom ownRate = ir.Tangent(ownDistance);
            Atom time = ir.Apply(Primitives.Abs, ir.Apply(Ops.Divide, ownDistance, ownRate));
            Atom isNearer = ir.Less(time, ir.Load(nearest));
            void Keep(Storage cell, Atom value) => ir.Store(cell, null, ir.Select(isNearer, value, ir.Load(cell)));

            Keep(nearest, time);
            Keep(distance, ownDistance);
            Keep(rate, ownRate);
        });
        return ir.Negate(ir.Apply(Ops.Divide, ir.Load(distance), ir.Load(rate)));
    }

    private static bool IsSwitch(Let let)
    {
        Op op = let.Op;
        bool rounds = op == Floor || op == Round || op == Fmod || op == Ops.ToInt;
        return let.Operands[0].Type == IrType.Real && (rounds || OfTwoSides.Contains(op) || OfSign.Contains(op));
    }

    private static bool IsCentred(Let let) =>
        Centred.Contains(let.Op)
        || (let.Op == Ops.Multiply && let.Result.Type == IrType.Real && let.Operands[0] == let.Operands[1]);

    /// <summary>Whether a value can pass a level and soon return, as a wave or (t - start) * (end - t) does.</summary>
    private static bool TurnsBack(Let let, HashSet<Atom> moving) =>
        Waves.Contains(let.Op)
        || (let.Op == Ops.Multiply && let.Result.Type == IrType.Real && let.Operands.All(moving.Contains));

    private Atom RegimeOf(List<Let> watched)
    {
        if (watched.Count == 0)
            return 0.0;

        Storage regime = ir.Cell(IrType.Real, 0.0, "regime");
        Storage weight = ir.Cell(IrType.Real, 1.0, "weight");
        WriteCall(call, watched, let =>
        {
            Atom ownWeight = ir.Add(ir.Multiply(ir.Load(weight), WeightGrowth), Math.Sqrt(2 + watched.IndexOf(let)));
            ir.Store(weight, null, ownWeight);
            ir.Store(regime, null, ir.Multiply(ownWeight, ir.ToReal(OutcomeOf(let))), adds: true);
        });
        return ir.Frozen(ir.Load(regime));
    }

    private void WriteCall(Code code, List<Let> watched, Action<Let> after)
    {
        foreach (Instruction instruction in code)
        {
            ir.Code.Add(instruction.MapBodies(body => ir.Body(() => WriteCall(body, watched, after))));
            if (instruction is Let let && watched.Contains(let))
                after(let);
        }
    }

    private Atom OutcomeOf(Let let)
    {
        Atom x = let.Operands[0];
        Atom y = let.Operands[^1];
        if (let.Result.Type != IrType.Real || let.Op == Floor || let.Op == Round)
            return let.Result;
        if (let.Op == Fmod)
            return ir.Apply(Round, ir.Apply(Ops.Divide, ir.Subtract(x, let.Result), y));
        if (Waves.Contains(let.Op))
            return ir.Apply(Floor, ir.Multiply(x, 2 / Math.PI));

        Atom level = OfTwoSides.Contains(let.Op) ? y : 0.0;
        if (!IsSwitch(let) || fromState.Contains(let.Result))
            return ir.Less(x, level);

        // At a kink itself the derivative may be that of neither side, so no step may start or end there.
        return ir.Add(ir.ToReal(ir.Less(x, level)), ir.ToReal(ir.AtMost(x, level)));
    }

    /// <summary>A smooth function that is zero where the outcome changes.</summary>
    private Atom DistanceOf(Let let)
    {
        Atom x = let.Op == Ops.ToInt ? BeforeLanesAgree(let.Operands[0]) : let.Operands[0];
        Atom y = let.Operands[^1];
        if (OfSign.Contains(let.Op))
            return x;
        if (OfTwoSides.Contains(let.Op))
            return ir.Subtract(x, y);
        if (let.Op == Round)
            return ir.Subtract(x, ir.Add(ir.Apply(Floor, x), 0.5));

        Atom level = let.Op == Fmod ? ir.Apply(Ops.Divide, x, y) : x;
        return ir.Subtract(level, ir.Apply(Round, level));
    }

    private Atom BeforeLanesAgree(Atom uniform) =>
        call.Flatten().OfType<Let>().First(let => let.Result == uniform).Operands[0];
}
