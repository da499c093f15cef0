using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Lints;

// Terms that are missing or repeated, and values that mislead.
internal sealed partial class Findings
{
    private const string Hole = PendingWarning.Hole;

    public void MissingJacobian(Application density, List<Variable> parameters)
    {
        // The change of variables may be in the call of a user's function, and not in its body.
        Node outcome = density.Operands[0];
        while (outcome is Read { Variable: { Declaration: null, Definitions: [{ IsWhole: true } argument] } })
            outcome = argument.Value;

        string fix =
            outcome is Application { Name: "log", Operands: [var inner] } && Views.Of(inner) is not null
                ? $"add 'target += -{Excerpt(outcome)};'"
                : "add the log of the absolute derivative to the target";
        Warn(
            DiagnosticKinds.MissingJacobian,
            outcome.Span,
            $"{Excerpt(outcome)} is a nonlinear function of {Names(parameters)}, and no term adds its Jacobian, "
                + $"so it does not get this {density.Title} distribution",
            $"{fix}, or make it the parameter"
        );
    }

    public void PriorInLoop(Node outcome, Loop loop) =>
        Warn(
            DiagnosticKinds.RepeatedPrior,
            outcome.Span,
            $"the loop over '{loop.Counter!.Name}' repeats the prior of '{Excerpt(outcome)}', "
                + "which makes it narrower with every turn",
            MoveOrIndex(outcome, loop)
        );

    public void LikelihoodInLoop(Node outcome, Loop loop) =>
        Warn(
            DiagnosticKinds.RepeatedLikelihood,
            outcome.Span,
            $"the loop over '{loop.Counter!.Name}' repeats the likelihood of '{Excerpt(outcome)}', "
                + "so the same data count once in every turn",
            MoveOrIndex(outcome, loop)
        );

    public void SecondLikelihood(Node outcome, Node first) =>
        Warn(
            DiagnosticKinds.RepeatedLikelihood,
            outcome.Span,
            $"'{Excerpt(outcome)}' has this same likelihood on line {LineNumber(first.Span)} already, "
                + "so the same data count twice",
            "remove one of the two statements"
        );

    public void PriorForEachRow(Node outcome, Variable parameter, Variable indexes) =>
        WarnIf(
            DataTest.IndexRepeats,
            indexes,
            DiagnosticKinds.RepeatedPrior,
            outcome.Span,
            $"'{indexes.Name}' holds {Hole}, so this repeats the prior of an element of '{parameter.Name}', "
                + "which makes it narrower",
            $"put the prior on '{parameter.Name}' itself, with no index and outside any loop over rows"
        );

    public void SecondPrior(Node outcome, Variable parameter, Application first) =>
        Warn(
            DiagnosticKinds.RepeatedPrior,
            outcome.Span,
            $"'{parameter.Name}' has a prior on line {LineNumber(first.Span)} already, "
                + "and a second prior multiplies the first instead of replacing it",
            "give each element one prior",
            $"priors of {parameter.Name}"
        );

    public void NotInDensity(Variable parameter) =>
        Warn(
            DiagnosticKinds.UninformedParameter,
            PlaceOf(parameter),
            $"'{parameter.Name}' is unused: it is in no prior and no likelihood, so no data can inform it "
                + "and the posterior is improper",
            "use it in the model, or remove it",
            InformationOn(parameter)
        );

    public void Uninformed(Variable parameter) =>
        Warn(
            DiagnosticKinds.UninformedParameter,
            PlaceOf(parameter),
            $"no data can inform '{parameter.Name}': nothing links it to the likelihood, so it keeps its prior",
            "use it in the likelihood, or in the prior of a parameter that is used there; or remove it",
            InformationOn(parameter)
        );

    public void NoLikelihood(Variable unused) =>
        Warn(
            DiagnosticKinds.UninformedParameter,
            PlaceOf(unused),
            $"the data '{unused.Name}' is unused and the model has no likelihood, so no data can inform any parameter",
            $"add a statement such as '{unused.Name} ~ ...' to the model block"
        );

    public void ElementsNotInDensity(Variable parameter, bool isImproper) =>
        WarnIf(
            DataTest.InNoTerm,
            parameter,
            DiagnosticKinds.UninformedParameter,
            PlaceOf(parameter),
            $"with this data, no prior and no likelihood uses {Hole}, so no data can inform it"
                + (isImproper ? " and the posterior is improper" : ""),
            $"check the size of '{parameter.Name}', and the indexes and loops that reach it"
        );

    public void ElementsUninformed(Variable parameter) =>
        WarnIf(
            DataTest.OnlyInPriors,
            parameter,
            DiagnosticKinds.UninformedParameter,
            PlaceOf(parameter),
            $"with this data, nothing links {Hole} to the likelihood, so no data can inform it",
            $"check the size of '{parameter.Name}', and the indexes, loops and conditions that reach it"
        );

    public void ZeroPredictor(Node coefficient, Variable predictor) =>
        WarnIf(
            DataTest.OnlyZeros,
            predictor,
            DiagnosticKinds.UninformedParameter,
            coefficient.Span,
            $"{Hole} holds only zeros, so no data can inform its coefficient in '{Excerpt(coefficient)}'",
            "check the data, or leave that predictor out"
        );

    public void NoiseWithoutPrior(Variable noise, Variable scale) =>
        Warn(
            DiagnosticKinds.MissingPrior,
            PlaceOf(noise),
            $"'{noise.Name}' has no prior and is used only times '{scale.Name}', "
                + $"so nothing is pooled and no data can inform '{scale.Name}'",
            $"give '{noise.Name}' a prior, such as std_normal()",
            InformationOn(noise)
        );

    public void OnlyTheirSum(Node use, Variable first, Variable second)
    {
        if (reported.Contains(InformationOn(first)))
            return;
        Warn(
            DiagnosticKinds.MissingPrior,
            use.Span,
            $"'{first.Name}' and '{second.Name}' have no priors and are used only in this sum, "
                + "so no data can tell them apart and the posterior is improper",
            "give one of them a prior, or remove it",
            InformationOn(second)
        );
    }

    public void ReadBeforeSet(Read read) =>
        Warn(
            DiagnosticKinds.UnsetVariable,
            read.Span,
            $"'{read.Variable.Name}' is used before it is assigned a value, and a variable does not start at zero",
            "assign it first"
        );

    public void NeverSet(Variable output) =>
        Warn(
            DiagnosticKinds.UnsetVariable,
            PlaceOf(output),
            $"'{output.Name}' is never assigned a value, so its draws mean nothing",
            "assign it, or remove it"
        );

    public void IntegerDivision(Application quotient) =>
        Warn(
            DiagnosticKinds.IntegerDivision,
            quotient.Span,
            $"{Excerpt(quotient)} is an integer division, which drops the remainder, yet it is used as a real",
            "make one side a real, as in 1.0 / 2, or write %/% if rounding is meant"
        );

    private static string InformationOn(Variable parameter) => $"information on {parameter.Name}";

    private static string MoveOrIndex(Node outcome, Loop loop) =>
        outcome is Read { Type.IsScalar: true }
            ? "move the statement out of the loop"
            : $"move the statement out of the loop, or index it by '{loop.Counter!.Name}'";
}
