using Sdgm.Data.Text;
using Sdgm.Formulas.Syntax;

namespace Sdgm.Formulas.Terms;

/// <summary>The right side of a formula, multiplied out as R's <c>terms</c> does it.</summary>
internal sealed class Expansion
{
    private const int MaxTerms = 5000;

    private readonly Formula formula;
    private readonly IReadOnlyList<string> otherColumns;
    private readonly Dictionary<string, int> numbers = [];

    /// <summary>The other columns are those that a dot stands for.</summary>
    public Expansion(Formula formula, Expression side, IReadOnlyList<string> otherColumns)
    {
        this.formula = formula;
        this.otherColumns = otherColumns;
        Products = [.. Expand(side, isRemoved: false).OrderBy(product => product.Length)];
    }

    /// <summary>In the order in which they first appear.</summary>
    public List<Expression> Variables { get; } = [];

    /// <summary>Each term, as the numbers of its variables. Main effects come first.</summary>
    public List<int[]> Products { get; }

    /// <summary>Null if the formula does not say.</summary>
    public bool? Intercept { get; private set; }

    public List<Expression> Offsets { get; } = [];

    /// <summary>Terms such as <c>(1 | g)</c> and <c>ar1(time | g)</c>.</summary>
    public List<Expression> Groupings { get; } = [];

    public string TextOf(int[] product) => string.Join(':', product.Select(variable => Variables[variable]));

    private static int[] Union(IEnumerable<int> variables) => [.. variables.Distinct().Order()];

    private static string Key(int[] product) => string.Join(' ', product);

    private static List<int[]> Joined(params IEnumerable<int[]>[] lists) =>
        [.. lists.SelectMany(list => list).DistinctBy(Key)];

    private List<int[]> Expand(Expression expression, bool isRemoved)
    {
        switch (expression)
        {
            case Literal { Value: 0 or 1 } literal:
                Intercept = literal.Value == 1 ^ isRemoved;
                return [];
            case Literal:
                throw formula.Fault(
                    expression,
                    "the only numbers that are terms are 0 and 1; use I(...) for arithmetic"
                );
            case OtherColumns:
                return [.. otherColumns.Select(name => Variable(new ColumnName(expression.Start, name)))];
            case Bracketed { Inner: Operation { Operator: "|" or "||" } } or Call { Function: "ar1" } when !isRemoved:
                Groupings.Add(expression);
                return [];
            case Call { Function: "offset", Arguments: [var offset] } when !isRemoved:
                Offsets.Add(offset);
                return [];
            case Bracketed bracketed:
                return Expand(bracketed.Inner, isRemoved);
            case Negation negation:
                Expand(negation.Operand, !isRemoved);
                return [];
            case Operation operation:
                return Expand(operation, isRemoved);
            default:
                return [Variable(expression)];
        }
    }

    private List<int[]> Expand(Operation operation, bool isRemoved)
    {
        switch (operation.Operator)
        {
            case "+":
                return Joined(Expand(operation.Left, isRemoved), Expand(operation.Right, isRemoved));
            case "-":
                List<int[]> all = Expand(operation.Left, isRemoved);
                return [.. all.ExceptBy(Expand(operation.Right, !isRemoved).Select(Key), Key)];
            case "^":
                return Power(operation, Factors(operation.Left));
            case "|" or "||":
                throw formula.Fault(
                    operation,
                    $"a group's term needs brackets of its own, as in (1 {operation.Operator} g)"
                );
            case not (":" or "*" or "/" or "%in%"):
                throw formula.Fault(operation, "a comparison must stand inside I(...)");
        }

        List<int[]> left = Factors(operation.Left);
        List<int[]> right = Factors(operation.Right);
        return operation.Operator switch
        {
            ":" => Crossed(operation, left, right),
            "*" => Joined(left, right, Crossed(operation, left, right)),
            "/" => Joined(left, Crossed(operation, [Union(left.SelectMany(each => each))], right)),
            _ => Crossed(operation, left, [Union(right.SelectMany(each => each))]),
        };
    }

    /// <summary>The terms of one side of a product, in which an offset or a group's term has no meaning.</summary>
    private List<int[]> Factors(Expression side)
    {
        int special = Offsets.Count + Groupings.Count;
        List<int[]> products = Expand(side, isRemoved: false);
        if (Offsets.Count + Groupings.Count > special)
            throw formula.Fault(side, "an offset or a group's term can only be added with +");
        return products;
    }

    private List<int[]> Power(Operation power, List<int[]> terms)
    {
        if (power.Right is not Literal { Value: >= 1 and var order } || !double.IsInteger(order))
            throw formula.Fault(power.Right, "^ needs a whole number, the order of interactions; a power is I(x^2)");

        List<int[]> products = terms;
        for (int degree = 1; degree < Math.Min(order, Variables.Count); degree++)
            products = Crossed(power, terms, products);
        return products;
    }

    private List<int[]> Crossed(Operation place, List<int[]> left, List<int[]> right)
    {
        IEnumerable<int[]> pairs = left.SelectMany(first => right.Select(second => Union(first.Concat(second))));
        List<int[]> products = [.. pairs.DistinctBy(Key).Take(MaxTerms + 1)];
        if (products.Count > MaxTerms)
            throw formula.Fault(place, $"this makes more than {Numbers.Count(MaxTerms)} terms");
        return products;
    }

    private int[] Variable(Expression expression)
    {
        if (numbers.TryAdd($"{expression}", Variables.Count))
            Variables.Add(expression);
        return [numbers[$"{expression}"]];
    }
}
