using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Lints;

/// <summary>Looks for the likely mistakes that docs/mistakes.md lists. A lint that is in doubt says nothing.</summary>
internal static class Linter
{
    /// <summary>Adds the mistakes to the compiler's own warnings, and drops those that a comment allows.</summary>
    public static ProgramWarnings Run(CheckedProgram program, SourceText source, IEnumerable<Diagnostic> compilers)
    {
        var findings = new Findings(source);
        int[] priorLines = [];
        if (GraphBuilder.Build(program) is { } graph)
        {
            RunLints(graph, findings);
            priorLines = PriorLines(graph, source);
        }

        var allowances = new Allowances(source);
        IEnumerable<Diagnostic> mistakes = findings.Certain.Concat(allowances.Faults).Where(allowances.Leave);
        IEnumerable<Diagnostic> all = compilers.Where(allowances.Leave).Concat(mistakes.Take(Limits.Errors));
        return new(
            [.. all.OrderBy(warning => warning.Span.Start)],
            [.. findings.Pending.Where(pending => allowances.Leave(pending.Warning))],
            priorLines
        );
    }

    private static void RunLints(ProgramGraph graph, Findings findings)
    {
        var reaches = new Reaches();
        new ValueLint(graph, reaches, findings).Run();
        ConstraintLint.Run(graph, findings);
        new BoundsLint(graph, reaches, findings).Run();
        new JacobianLint(graph, findings).Run();
        new RepetitionLint(graph, findings).Run();
        new DuplicateLint(graph, findings).Run();
        new InformationLint(graph, findings).Run();
        new IdentificationLint(graph, reaches, findings).Run();
    }

    /// <summary>The lines that add nothing but priors, and the Jacobians of declared bounds.</summary>
    private static int[] PriorLines(ProgramGraph graph, SourceText source)
    {
        int LineOf(TextSpan span) => source.LineOf(span.Start);

        HashSet<int> lines = [];
        HashSet<int> observed = [];
        foreach (Variable parameter in graph.Parameters)
        {
            bool isObserved = Dependence.Of(parameter.Limits).Has(Inputs.DataContainer);
            (isObserved ? observed : lines).Add(LineOf(parameter.Declaration!.Span));
        }

        foreach (Term term in graph.Terms)
        {
            if (term.IsObserved)
                observed.Add(LineOf(term.Value.Span));
            if (term.Effect.Statement is { } statement)
                (term.IsObserved ? observed : lines).Add(LineOf(statement.Span));
        }

        return [.. lines.Except(observed)];
    }
}
