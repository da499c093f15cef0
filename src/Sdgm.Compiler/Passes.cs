using Sdgm.Compiler.Differentiation;
using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Lowering;
using Sdgm.Compiler.Optimisation;

namespace Sdgm.Compiler;

/// <summary>The way from a lowered program to the methods of its model, top to bottom.</summary>
internal sealed class Passes(LoweredProgram program, bool verifies)
{
    private readonly Storage theta = program.Density.Theta;
    private readonly Storage thetaAdjoint = new(IrType.Real, StorageKind.Buffer, "d_theta") { IsPerLane = true };

    public Method[] Run()
    {
        Verify(program.Density.Code, "lowering", Stage.Lowered);
        Code density = Verify(DeadCode.Remove(program.Density.Code), "removing dead code", Stage.Lowered);
        Variation.Mark(density, theta);
        Verify(density, "marking", Stage.Marked);
        density = WithTangents(density);
        Code masked = Verify(Masking.Apply(density), "masking");
        Code hoisted = Verify(Hoisting.Apply(masked), "hoisting");

        (Code prepare, Code eachTime) = DataSlice.Split(hoisted);
        Verify(prepare, "slicing out the data");
        Verify(eachTime, "slicing out the data");
        Code value = Verify(RowRanges.Apply(eachTime), "cutting loops into ranges");

        Code tabulated = Pruned(Verify(Tabulation.Apply(value), "making tables"));
        Code fast = Verify(Kernels.Apply(tabulated), "choosing kernels");
        Code differentiated = Verify(ReverseMode.Differentiate(fast, theta, thetaAdjoint), "differentiating");
        Code both = Pruned(differentiated, thetaAdjoint);
        Code gradient = Pruned(Variants.WithoutTarget(both), thetaAdjoint);

        Code guarded = ReverseMode.Differentiate(value, theta, thetaAdjoint, zeroWins: true);
        guarded = Pruned(Verify(guarded, "differentiating with guards"), thetaAdjoint);

        Code checkEachTerm = Verify(Variants.CheckingEachTerm(density), "checking each term", Stage.Marked);
        Code trace = Pruned(Verify(Variants.ForTracing(value), "preparing the trace"));
        trace = Verify(ShowingTerms(trace), "showing the terms");
        Procedure generate = program.Generate;
        Procedure initial = program.ReadInitialValues;
        return
        [
            new("ReadData", Dialect.Scalar, ReadData(), []),
            new("Prepare", Dialect.Scalar, prepare, []),
            new("Value", Dialect.Lanes, InStrips(Pruned(Variants.WithoutDerivatives(fast))), [theta], IsHot: true),
            new("Gradient", Dialect.Lanes, InStrips(gradient), [theta, thetaAdjoint], IsHot: true),
            new("ValueAndGradient", Dialect.Lanes, InStrips(both), [theta, thetaAdjoint], IsHot: true),
            new("ValueAndGuardedGradient", Dialect.Lanes, guarded, [theta, thetaAdjoint]),
            new("Generate", Dialect.Scalar, Pruned(WithoutTarget(generate)), [generate.Theta], IsHot: true),
            new("ReadInitialValues", Dialect.Scalar, Pruned(WithoutTarget(initial), initial.Theta), [initial.Theta]),
            new("CheckEachTerm", Dialect.Scalar, checkEachTerm, [theta]),
            new("Trace", Dialect.Trace, trace, [theta]),
        ];
    }

    /// <summary>Has a trace show each term to the tracer, which can then tell what the data reach.</summary>
    private static Code ShowingTerms(Code trace) =>
        trace.Rewrite(each =>
            each is AddTarget { Value.IsPerLane: true } add
                ? new Invoke(Intrinsics.CheckTerm, [add.Value]) { Line = add.Line }
                : each
        );

    private static Code ValuesOnly(Code code) =>
        ForwardMode.Apply(Variants.WithoutDerivatives(Variants.WithoutTarget(code)));

    private Code WithTangents(Code marked)
    {
        Code code = ForwardMode.Apply(marked);
        if (code == marked)
            return marked;

        code = DeadCode.Remove(code);
        Variation.Mark(code, theta);
        return Verify(code, "adding tangents", Stage.Marked);
    }

    private Code ReadData()
    {
        if (verifies)
            Verifier.Verify(program.ReadData, given: [], Stage.Masked, "lowering");
        return ValuesOnly(program.ReadData);
    }

    private Code WithoutTarget(Procedure procedure) => ValuesOnly(Verify(procedure.Code, "lowering"));

    private Code Pruned(Code code, params Storage[] outputs) =>
        Verify(DeadCode.Remove(code, outputs), "removing dead code");

    private Code InStrips(Code code) => Verify(RowProducts.Apply(code), "taking out row products");

    private Code Verify(Code code, string pass, Stage stage = Stage.Masked)
    {
        if (!verifies)
            return code;

        IEnumerable<Variable> data = program
            .ReadData.Where(each => each is not Loop)
            .Select(each => each.Introduces)
            .OfType<Variable>();
        Variable[] arguments = [theta, thetaAdjoint, program.Generate.Theta, program.ReadInitialValues.Theta];
        Verifier.Verify(code, data.Concat(arguments), stage, pass);
        return code;
    }
}
