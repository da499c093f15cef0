using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lints;

/// <summary>
/// Finds coefficients that a predictor of zeros would leave uninformed. A trace takes no notice of a factor that is
/// zero, so these are looked for in the data itself.
/// </summary>
internal static class PredictorLint
{
    public static void Watch(Variable parameter, Findings findings)
    {
        List<Use> uses = Views.UsesOf(parameter);
        bool IsPooled(Use use) => use.IsOutcome && Dependence.Of(use.Consumer!.Operands.Skip(1)).HasParameters;
        if (uses.Exists(IsPooled))
            return;

        // Each element must have one use only.
        uses.RemoveAll(use => use.IsOutcome);
        IEnumerable<Selection> elements = uses.Select(use => use.View).OfType<Selection>();
        double[] indexes =
        [
            .. elements
                .Where(each => each is { HasRange: false, Operands: [Read, Number] })
                .Select(each => ((Number)each.Operands[1]).Value),
        ];
        if (uses.Count > 1 && indexes.Distinct().Count() < uses.Count)
            return;

        foreach (Use use in uses)
        {
            if (PredictorOf(use) is { IsData: true } predictor)
                findings.ZeroPredictor(use.View, predictor);
        }
    }

    /// <summary>The vector that a use multiplies, or the matrix whose coefficients it holds.</summary>
    private static Variable? PredictorOf(Use use)
    {
        Node? factor = use.Consumer switch
        {
            { Name: "multiply" or "elt_multiply", Operands: [var left, var right] } => left == use.View ? right : left,
            { Signature.Parameters: var names } glm when glm.Title.HasSuffix("_glm") && IsNamedBeta(glm) =>
                glm.Operands[names.ToList().FindIndex(each => each.Name == "x")],
            _ => null,
        };
        bool IsNamedBeta(Application call) =>
            call.Signature.Parameters[Array.IndexOf(call.Operands, use.View)].Name == "beta";

        bool takesColumns = use.View is Read { Type.Base: BaseType.Vector } && use.Consumer?.Name != "elt_multiply";
        return factor switch
        {
            { Indexed.Declaration.Type.Axes: 1 } => factor.Indexed,
            Read { Type: { Base: BaseType.Matrix, Rank: 0 } } when takesColumns => factor.Indexed,
            Selection { Operands: [Read, Read], Type.Base: BaseType.RowVector, HasRange: false }
                when takesColumns && use.Consumer!.Type.IsScalar => factor.Indexed,
            _ => null,
        };
    }
}
