using Sdgm.Compiler.Syntax;

namespace Sdgm.Compiler.Semantics;

// Stan drops constants from _lupdf and _lupmf, and this language keeps them. That changes the posterior unless the
// value is simply added to the target.
internal sealed partial class Checker
{
    // Where the calls that are plain terms of the target end.
    private readonly HashSet<int> termEnds = [];

    private bool IsInDensity => function is not null && Distributions.IsDensity(function.Name);

    private void NoteTerms(Expression? sum)
    {
        switch (sum)
        {
            case Call { Operator: "+" or "-" } terms:
                terms.Arguments.ToList().ForEach(NoteTerms);
                break;
            case Call { Operator: "*", Arguments: [var left, var right] }:
                if (IsData(left))
                    NoteTerms(right);
                if (IsData(right))
                    NoteTerms(left);
                break;
            case Call call:
                termEnds.Add(call.Span.End);
                break;
        }
    }

    private bool IsData(Expression weight) =>
        weight switch
        {
            NumberLiteral => true,
            NameExpression name => visible.GetValueOrDefault(name.Name)?.Block <= BlockKind.TransformedData,
            Indexed indexed => IsData(indexed.Target),
            _ => false,
        };

    private void CheckUseOfUnnormalised(Call call)
    {
        bool isUnnormalised = Distributions.Normalised(call.Name) != call.Name;
        if (isUnnormalised && block != BlockKind.Model && !IsInDensity)
            StanRefuses(call.Span, $"'{call.Name}' may be used only in the model block and in densities");
        if (isUnnormalised && !termEnds.Contains(call.Span.End))
            diagnostics.ConstantsAreKept(call.Span, call.Name, Distributions.Normalised(call.Name));
    }
}
