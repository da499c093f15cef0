using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Semantics;

// Calls of the functions that take a function.
internal sealed partial class Checker
{
    private static readonly string[] ImpureSuffixes = ["_rng", "_lp", "_jacobian"];

    /// <summary>The template's own arguments, and those that it passes on. Null if their number is wrong.</summary>
    private static (Expression[] Own, Expression[] Passed)? Arrange(Solver solver, Call call)
    {
        Expression[] given = [.. call.Arguments.Skip(1)];
        int controlsFrom = solver.IsOlder ? solver.Problem + Solver.PassedByOlder : given.Length;
        if (given.Length < Math.Max(solver.Problem, controlsFrom))
            return null;

        Expression[] controls = given[controlsFrom..];
        if (controls.Length == 0)
            controls = [.. solver.Defaults.Select(value => new NumberLiteral(call.Span, value, IsInteger: false))];
        if (controls.Length != solver.Defaults.Length)
            return null;

        IEnumerable<Expression> flags = solver.Flags.Select(flag => new NumberLiteral(
            call.Span,
            flag,
            IsInteger: true
        ));
        return ([.. flags, .. given[..solver.Problem], .. controls], given[solver.Problem..controlsFrom]);
    }

    private CheckedExpression CheckSolver(Solver solver, Call call)
    {
        if (call.Arguments is not [NameExpression name, ..] || Arrange(solver, call) is not var (own, passed))
        {
            diagnostics.MalformedSolverCall(call.Span, solver.Name);
            return new CheckedError(call.Span);
        }

        CheckedExpression[] arguments = [.. own.Concat(passed).Select(Check)];
        StanType[] types = TypesOf(arguments);
        StanType[] passedTypes = types[own.Length..];
        if (types.Any(type => type.IsError) || FindCallback(solver, name, passedTypes) is not { } users)
            return new CheckedError(call.Span);

        // The controls follow the problem, and x_r follows theta.
        int firstControl = solver.Flags.Length + solver.Varying;
        IEnumerable<CheckedExpression> data = arguments[firstControl..own.Length];
        foreach (CheckedExpression argument in solver.IsOlder ? data.Append(arguments[own.Length + 1]) : data)
            NoteIfNotData(argument, solver.Name);

        var filled = new Instantiation(functions, solver.Name, users, passedTypes)
        {
            Adaptor = solver.Callback.Adaptor,
        };
        Signature template = filled.Find(solver.Template)!;
        if (template.Match(types) is { } overload)
            return new CheckedCall(call.Span, overload, arguments);

        int wrong = Enumerable.Range(0, own.Length).First(i => !template.Parameters[i].Type.Accepts(types[i]));
        Parameter wanted = template.Parameters[wrong];
        diagnostics.WrongType(own[wrong].Span, $"'{wanted.Name}' in {solver.Name}", $"{wanted.Type}", types[wrong]);
        return new CheckedError(call.Span);
    }

    /// <summary>The form of the user's function that the solver can call. If there is none, that is reported.</summary>
    private Signature? FindCallback(Solver solver, NameExpression name, StanType[] passed)
    {
        Callback callback = solver.Callback;
        StanType[] types = [.. callback.Leading, .. passed];
        List<Overload> fits = FunctionTable.Rank(functions.Users(name.Name), types);
        if (fits is [var first, var second, ..] && first.Cost == second.Cost)
            diagnostics.AmbiguousCall(name.Span, name.Name);
        bool isPure = !Array.Exists(ImpureSuffixes, name.Name.HasSuffix);
        if (isPure && fits is [var best, ..] && best.Result == callback.Result)
            return best.Signature;

        diagnostics.WrongCallback(name.Span, solver.Name, $"{callback.Result} {name.Name}({string.Join(", ", types)})");
        return null;
    }
}
