using Sdgm.Data.Text;

namespace Sdgm.Formulas.Syntax;

/// <summary>A part of a formula. It prints as R would print it, which gives columns their names.</summary>
/// <param name="Start">Where it starts in the formula's text.</param>
internal abstract record Expression(int Start)
{
    public virtual IEnumerable<Expression> Parts => [];

    /// <summary>The columns that it names, at any depth.</summary>
    public IEnumerable<string> ColumnNames =>
        this is ColumnName column ? [column.Name] : Parts.SelectMany(part => part.ColumnNames);

    /// <summary>The column, if this is <c>factor(column)</c>.</summary>
    public string? FactorColumn =>
        this is Call { Function: "factor" or "as.factor", Arguments: [ColumnName column] } ? column.Name : null;

    public sealed override string ToString() =>
        this switch
        {
            ColumnName column => Quoting.IfNeeded(column.Name),
            Literal literal => Numbers.Exact(literal.Value),
            Call call => $"{call.Function}({string.Join(", ", call.Arguments.AsEnumerable())})",
            Bracketed bracketed => $"({bracketed.Inner})",
            Negation negation => $"-{negation.Operand}",
            Operation { Operator: ":" or "/" or "^" } tight => $"{tight.Left}{tight.Operator}{tight.Right}",
            Operation loose => $"{loose.Left} {loose.Operator} {loose.Right}",
            _ => ".",
        };
}

internal sealed record ColumnName(int Start, string Name) : Expression(Start);

internal sealed record Literal(int Start, double Value) : Expression(Start);

/// <summary>The dot, which stands for every column that is not the response.</summary>
internal sealed record OtherColumns(int Start) : Expression(Start);

internal sealed record Call(int Start, string Function, Expression[] Arguments) : Expression(Start)
{
    public override IEnumerable<Expression> Parts => Arguments;
}

internal sealed record Bracketed(int Start, Expression Inner) : Expression(Start)
{
    public override IEnumerable<Expression> Parts => [Inner];
}

internal sealed record Negation(int Start, Expression Operand) : Expression(Start)
{
    public override IEnumerable<Expression> Parts => [Operand];
}

/// <summary>Its start is that of its operator.</summary>
internal sealed record Operation(int Start, string Operator, Expression Left, Expression Right) : Expression(Start)
{
    public override IEnumerable<Expression> Parts => [Left, Right];
}
