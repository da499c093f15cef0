using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Text;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Semantics;

// Tuples. A declaration becomes one for each member, so no later stage reads, constrains or writes a tuple.
internal sealed partial class Checker
{
    private CheckedExpression Mention(TextSpan span, Symbol symbol)
    {
        symbol.IsMentioned = true;
        if (symbol.Members.Count == 0)
        {
            symbol.IsReadAsNumber |= openIndexes == 0;
            return new CheckedVariable(span, symbol);
        }
        return new CheckedTuple(span, symbol.Type, [.. symbol.Members.Select(member => Mention(span, member))]);
    }

    private static IEnumerable<Expression> Unpacked(Expression target) =>
        target is TupleLiteral tuple ? tuple.Members.SelectMany(Unpacked) : [target];

    /// <summary>A target's variable and members. Indexes are left out, because any two of them may be equal.</summary>
    private static object[] PathTo(Expression target) =>
        target switch
        {
            NameExpression name => [name.Name],
            Projection member => [.. PathTo(member.Tuple), member.Member],
            Indexed indexed => PathTo(indexed.Target),
            _ => [target],
        };

    private List<CheckedStatement> Check(TupleDeclaration declaration, SymbolRole role)
    {
        List<CheckedStatement> statements = [];
        IReadOnlyList<Symbol> members = MembersOf(declaration, []);
        Symbol symbol = Declare(declaration.Span, declaration.Name, declaration.Type, role);
        symbol.Members = members;
        if (declaration.Value is null)
            return statements;

        CheckedExpression whole = Mention(declaration.Span, symbol);
        foreach (Symbol member in whole.Variables)
            member.IsReassigned = true;
        CheckedExpression value = CheckAssignable(symbol.Type, declaration.Value);
        return [.. statements, new CheckedAssignment(declaration.Span, whole, value, IsCompound: false)];

        Symbol[] MembersOf(TupleDeclaration tuple, CheckedExpression[] outerSizes)
        {
            CheckedExpression[] sizes = [.. outerSizes, .. CheckSizes(tuple.ArraySizes, role)];
            return [.. tuple.Members.Select(member => MemberIn(member, sizes))];
        }

        Symbol MemberIn(Declaration member, CheckedExpression[] outerSizes)
        {
            var held = new Symbol(member.Name, member.Type.InArray(outerSizes.Length), role, block);
            if (member is PlainDeclaration plain)
                statements.Add(CheckWithoutValue(plain, role, outerSizes, () => held));
            else
                held.Members = MembersOf((TupleDeclaration)member, outerSizes);
            return held;
        }
    }

    private CheckedExpression Check(TupleLiteral literal)
    {
        CheckedExpression[] members = [.. literal.Members.Select(Check)];
        StanType[] types = TypesOf(members);
        return types.Any(type => type.IsError)
            ? new CheckedError(literal.Span)
            : new CheckedTuple(literal.Span, StanType.Tuple(types), members);
    }

    private CheckedExpression Check(Projection projection)
    {
        CheckedExpression tuple = Expect(projection.Tuple, "what stands before a member's number", "a tuple", type =>
            type is { HoldsTuples: true, Rank: 0 }
        );
        if (tuple.Type.IsError)
            return new CheckedError(projection.Span);
        if (projection.Member < 1 || projection.Member > tuple.Type.Members.Count)
        {
            diagnostics.NoSuchMember(projection.Span, tuple.Type);
            return new CheckedError(projection.Span);
        }

        int member = (int)projection.Member - 1;
        if (projection.Tuple is not TupleLiteral && tuple is CheckedTuple declared)
            return declared.Members[member] with { Span = projection.Span };
        return new CheckedProjection(projection.Span, tuple, member);
    }

    /// <summary>What an unpacking leaves must not depend on the order in which its parts are assigned.</summary>
    private void CheckUnpacking(TupleLiteral written, CheckedExpression target)
    {
        List<object[]> paths = [];
        foreach (Expression part in Unpacked(written))
        {
            object[] path = PathTo(part);
            if (paths.Exists(earlier => earlier.Zip(path, Equals).All(isSame => isSame)))
                diagnostics.UnpackedTwice(part.Span);
            paths.Add(path);
        }

        if (IndexOfItself(target) is { } name)
            diagnostics.UnpackedIndex(written.Span, name);
    }
}
