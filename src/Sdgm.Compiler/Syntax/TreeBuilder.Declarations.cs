using Sdgm.Compiler.Text;
using Sdgm.Compiler.Types;
using Sdgm.Runtime;
using static Sdgm.Compiler.Syntax.Generated.SdgmParser;

namespace Sdgm.Compiler.Syntax;

// Declarations, and their types, sizes and bounds.
internal sealed partial class TreeBuilder
{
    private static readonly string[] BoundNames = ["lower", "upper", "offset", "multiplier"];

    private static bool IsAffine(string boundName) => boundName is "offset" or "multiplier";

    private StanType Type(UnsizedTypeContext context)
    {
        // The children are two brackets and the commas between them.
        int rank = context.rank().Sum(brackets => brackets.ChildCount - 1);
        if (context.TYPE() is null)
            return StanType.Tuple(context.unsizedType().Select(Type)).InArray(rank);
        var kind = DeclaredKind.Named(context.TYPE().GetText());
        if (kind.IsConstrained)
            diagnostics.CannotBeConstrained(SpanOf(context), "a function's argument or result");
        if (context.oldRank is not null)
            diagnostics.OlderSyntax(SpanOf(context), "'real[] x'", "'array[] real x'");
        return new(kind.Base, rank);
    }

    private List<Statement> Declarations(DeclarationContext context)
    {
        List<Statement> declarations = [];
        foreach (DeclaratorContext declarator in context.declarator())
        {
            if (declarator.sizes() is { } oldSizes)
                diagnostics.OlderSyntax(SpanOf(oldSizes), "'real y[N]'", "'array[N] real y'");
            NoteArrow(declarator.op);

            var name = declarator.Start;
            Declaration bare = Declaration(context.sizedType(), name.Span(), name.Text, Sizes(declarator.sizes()));
            declarations.Add(bare with { Value = Optional(declarator.expression()) });
        }

        return declarations;
    }

    private Declaration Declaration(SizedTypeContext context, TextSpan span, string name, Expression[] oldSizes)
    {
        Expression[] arraySizes = [.. oldSizes, .. Sizes(context.arraySizes)];
        if (context.TYPE() is null)
        {
            Declaration Member(SizedTypeContext member, int index) =>
                Declaration(member, span, TupleNames.OfMember(name, arraySizes.Length, index + 1), []);
            return new TupleDeclaration(span, name, arraySizes, [.. context.sizedType().Select(Member)], null);
        }

        var kind = DeclaredKind.Named(context.TYPE().GetText());
        Expression[] kindSizes = Sizes(context.typeSizes);
        bool hasItsSizes = kindSizes.Length == kind.SizeCount || (kind.SecondSizeIsOptional && kindSizes.Length == 1);
        if (!hasItsSizes)
            diagnostics.WrongSizeCount(context.TYPE().Symbol.Span(), kind.Name, kind.SizeCount);
        return new PlainDeclaration(span, name, kind, arraySizes, kindSizes, Bounds(context.bounds(), kind), null);
    }

    private Bounds Bounds(BoundsContext? context, DeclaredKind kind)
    {
        if (context is null)
            return new();

        Dictionary<string, Expression> given = [];
        foreach (BoundContext bound in context.bound())
        {
            string name = bound.Start.Text;
            bool clashes = given.Keys.Any(other => other == name || IsAffine(other) != IsAffine(name));
            if (clashes || !BoundNames.Contains(name))
                diagnostics.BadBound(bound.Start.Span(), name, Spelling.Nearest(name, BoundNames));
            else
                given[name] = Term(bound.term());
        }

        bool isAffineInt = kind.Base == BaseType.Int && given.Keys.Any(IsAffine);
        if (kind.IsConstrained || isAffineInt)
            diagnostics.CannotBeConstrained(SpanOf(context), kind.Name);
        return new(
            given.GetValueOrDefault("lower"),
            given.GetValueOrDefault("upper"),
            given.GetValueOrDefault("offset"),
            given.GetValueOrDefault("multiplier")
        );
    }

    private Expression[] Sizes(SizesContext? context) => [.. context?.expression().Select(Expression) ?? []];
}
