using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;

namespace Sdgm.Compiler.Lints;

/// <summary>Walks a checked program, through the user's functions, and makes its graph.</summary>
internal sealed partial class GraphBuilder
{
    private readonly List<Node> nodes = [];
    private readonly List<Variable> variables = [];
    private readonly List<Effect> effects = [];
    private Frame frame = new(null, null);
    private Context context = new(BlockKind.Data, [], []);
    private int parameterCount;
    private int loopCount;

    // The statement of a block that is being walked, unless the walk is inside a function.
    private CheckedStatement? statementInBlock;

    /// <summary>Null if the program is too large to follow.</summary>
    public static ProgramGraph? Build(CheckedProgram program)
    {
        var builder = new GraphBuilder();
        try
        {
            foreach (BlockKind block in Enum.GetValues<BlockKind>())
            {
                builder.context = new(block, [], []);
                builder.WalkAll(program.Blocks[block]);
            }
        }
        catch (TooLargeException)
        {
            return null;
        }

        return ProgramGraph.Solve(builder.nodes, builder.variables, builder.effects);
    }

    /// <summary>Whether a statement may skip those after it.</summary>
    private static bool MayLeave(CheckedStatement? statement) =>
        statement switch
        {
            CheckedJump or CheckedReturn => true,
            CheckedBlock block => block.Statements.Any(MayLeave),
            CheckedIf branch => MayLeave(branch.Then) || MayLeave(branch.Else),
            _ => false,
        };

    private void WalkAll(IEnumerable<CheckedStatement> statements)
    {
        foreach (CheckedStatement statement in statements)
            Walk(statement);
    }

    private void Walk(CheckedStatement? statement)
    {
        if (frame.Function is null)
            statementInBlock = statement;

        switch (statement)
        {
            case CheckedDeclaration declaration:
                Declare(declaration);
                break;
            case CheckedAssignment assignment:
                Assign(assignment.Target, Used(assignment.Value), context, isWhole: true);
                break;
            case CheckedIncrement increment:
                AddEffect(Used(increment.Value));
                break;
            case CheckedCallStatement call:
                Used(call.Call);
                break;
            case CheckedMessage { Kind: not MessageKind.Print } when context.Guards is [.., var condition]:
                AddEffect(condition, isAdded: false);
                break;
            case CheckedBlock block:
                WalkAll(block.Statements);
                break;
            case CheckedIf branch:
                WalkBranch(branch);
                break;
            case CheckedLoop loop:
                WalkLoop(loop);
                break;
            case CheckedReturn { Value: { } value }:
                frame.Result!.Definitions.Add(new(Used(value), context));
                break;
        }
    }

    private void AddEffect(Node value, bool isAdded = true) =>
        effects.Add(new(value, context, isAdded, frame.Function is null ? statementInBlock : null));

    private Variable Add(Variable variable)
    {
        variables.Add(variable);
        return variable;
    }

    private void Declare(CheckedDeclaration declaration)
    {
        CheckedBounds bounds = declaration.Bounds;
        var variable = new Variable(declaration.Name, context)
        {
            Declaration = declaration,
            Sizes = [.. declaration.Sizes.Select(Used)],
            Lower = bounds.Lower is null ? null : Used(bounds.Lower),
            Upper = bounds.Upper is null ? null : Used(bounds.Upper),
            Multiplier = bounds.Multiplier is null ? null : Used(bounds.Multiplier),
            Own = SourceOf(declaration),
        };
        frame.Variables[declaration.Symbol] = Add(variable);
        if (declaration.Value is not null)
            variable.Definitions.Add(new(Used(declaration.Value), context));
    }

    // Transformed data may hold observations that are written out in the program.
    private Dependence SourceOf(CheckedDeclaration declaration) =>
        declaration.Symbol.Block switch
        {
            BlockKind.Parameters => Dependence.OfParameter(parameterCount++),
            BlockKind.Data when declaration.Type.IsScalar => Dependence.Of(Inputs.DataScalar),
            <= BlockKind.TransformedData when !declaration.Type.IsScalar => Dependence.Of(Inputs.DataContainer),
            _ => default,
        };

    private void Assign(CheckedExpression target, Node value, Context place, bool isWhole)
    {
        if (target is CheckedVariable variable)
        {
            frame.Variables[variable.Symbol].Definitions.Add(new(value, place, isWhole));
        }
        else if (target is CheckedIndexed indexed)
        {
            Node[] indexes = [.. indexed.Parts.Skip(1).Select(Used)];
            Assign(indexed.Target, value, place.Under(indexes), isWhole: false);
        }
        else
        {
            // Which member of a tuple goes where is not followed.
            Node members = Made(new Node(target, context, [value]));
            members.IsRoot = true;
            foreach (CheckedExpression part in target.Parts)
                Assign(part, members, place, isWhole: false);
        }
    }

    private void WalkBranch(CheckedIf branch)
    {
        Context outer = context;
        Context inner = outer.Under(Used(branch.Condition));
        context = inner with { Branch = branch.Then };
        Walk(branch.Then);
        context = context with { Branch = branch.Else };
        Walk(branch.Else);

        // After a way out, the condition goes on deciding what runs.
        context = MayLeave(branch) ? context with { Branch = outer.Branch } : outer;
    }

    private void WalkLoop(CheckedLoop source)
    {
        Context outer = context;
        var range = source as CheckedRangeLoop;
        var loop = new Loop(loopCount++, source)
        {
            First = range is null ? null : Used(range.First),
            Last = range is null ? null : Used(range.Last),
        };
        Node? container = source is CheckedEachLoop each ? Used(each.Container) : null;
        context = outer with { Loops = [.. outer.Loops, loop] };
        if (source is CheckedWhile open)
            context = context.Under(Used(open.Condition));
        else
            AddCounter(loop, range?.Symbol ?? ((CheckedEachLoop)source).Symbol, container);

        Walk(source.Body);
        context = outer;
    }

    private void AddCounter(Loop loop, Symbol symbol, Node? container)
    {
        loop.Counter = Add(new(symbol.Name, context) { Own = loop.Own });
        frame.Variables[symbol] = loop.Counter;
        foreach (Node source in new[] { container, loop.First, loop.Last }.OfType<Node>())
            loop.Counter.Definitions.Add(new(source, context, IsWhole: false));
    }

    /// <summary>The names in reach: those of the blocks, or those of one inlined call.</summary>
    private sealed class Frame(Signature? function, Frame? caller)
    {
        public Signature? Function { get; } = function;

        public Variable? Result { get; init; }

        public Dictionary<Symbol, Variable> Variables { get; } = [];

        /// <summary>The arguments that stand for the caller's own nodes.</summary>
        public Dictionary<Symbol, Node> Arguments { get; } = [];

        public bool IsInside(Signature signature) => Function == signature || caller?.IsInside(signature) == true;
    }

    private sealed class TooLargeException : Exception;
}
