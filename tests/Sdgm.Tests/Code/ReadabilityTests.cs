using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Sdgm.Tests;

/// <summary>The rules of style that neither the formatter nor the linter holds.</summary>
public class ReadabilityTests
{
    private const int Columns = 120;

    private static readonly Dictionary<string, Func<SyntaxNode, bool>> Rules = new()
    {
        ["nested ?:"] = IsNestedConditional,
        ["assignment in an expression"] = IsAssignmentInExpression,
        ["several variables in a declaration"] = node => node is VariableDeclarationSyntax { Variables.Count: > 1 },
        ["several assignments in a tuple"] = IsTupleOfAssignments,
    };

    public static TheoryData<string> RuleNames => [.. Rules.Keys];

    [Fact]
    public void NoLineIsTooLong()
    {
        static IEnumerable<string> LongLines(SourceFile file) =>
            file
                .Text.Split('\n')
                .Index()
                .Where(line => line.Item.TrimEnd().Length > Columns)
                .Select(line => $"{file.Path}:{line.Index + 1}");

        AssertNone(SourceFile.All.Concat(SourceFile.Under("stdlib", "*")).SelectMany(LongLines));
    }

    [Theory]
    [MemberData(nameof(RuleNames))]
    public void NoFileHas(string rule) => AssertNone(SourceFile.All.SelectMany(file => Breaches(file, rule)));

    [Theory]
    [InlineData("nested ?:", "x = a ? 1 : b ? 2 : 3;", "x = a ? F(y => b ? 1 : 2) : 3;")]
    [InlineData("assignment in an expression", "if ((x = F()) > 0) G();", "x = new A { B = 1 };")]
    [InlineData("several variables in a declaration", "int a = 1, b = 2;", "int a = 1;")]
    [InlineData("several assignments in a tuple", "(a, b) = (1, 2);", "(a, b) = (b, a);")]
    public void EachRuleTellsBadFromGood(string rule, string bad, string good)
    {
        Assert.NotEmpty(Breaches(new("bad.cs", bad), rule));
        Assert.Empty(Breaches(new("good.cs", good), rule));
    }

    private static void AssertNone(IEnumerable<string> places)
    {
        string listed = string.Join('\n', places);
        Assert.True(listed.Length == 0, $"Found at:\n{listed}");
    }

    private static IEnumerable<string> Breaches(SourceFile file, string rule) =>
        file.Syntax.DescendantNodes().Where(Rules[rule]).Select(file.PlaceOf);

    private static bool IsNestedConditional(SyntaxNode node) =>
        node is ConditionalExpressionSyntax
        && node.DescendantNodes(inner => inner is not LambdaExpressionSyntax)
            .OfType<ConditionalExpressionSyntax>()
            .Any();

    // The whole body of a member or a lambda is as plain as a statement.
    private static bool IsAssignmentInExpression(SyntaxNode node) =>
        node is AssignmentExpressionSyntax
        && node.Parent
            is not (
                ExpressionStatementSyntax
                or ForStatementSyntax
                or InitializerExpressionSyntax
                or ArrowExpressionClauseSyntax
                or LambdaExpressionSyntax
            );

    // A swap or a rotation needs the tuple.
    private static bool IsTupleOfAssignments(SyntaxNode node)
    {
        if (
            node
            is not AssignmentExpressionSyntax { Left: TupleExpressionSyntax left, Right: TupleExpressionSyntax right }
        )
            return false;
        static IEnumerable<string> Sorted(TupleExpressionSyntax tuple) =>
            tuple.Arguments.Select(argument => argument.ToString()).Order();
        return !Sorted(left).SequenceEqual(Sorted(right));
    }
}
