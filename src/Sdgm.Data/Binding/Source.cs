using Sdgm.Data.Labels;
using Sdgm.Data.Tables;
using Sdgm.Runtime;

namespace Sdgm.Data.Binding;

/// <summary>A column that a source reads, and whether its recipe says that it holds labels.</summary>
internal sealed record ColumnUse(string Name, bool IsFactor = false);

/// <summary>Where in a table a declared variable comes from.</summary>
internal abstract class Source(VariableDeclaration declaration, TableView view)
{
    private const string RecodingAdvice =
        "; labels are recoded only for a declaration like int<lower=1, upper=J>, where J is not given, "
        + "or two labels as 0 and 1 for int<lower=0, upper=1>";

    public VariableDeclaration Declaration { get; } = declaration;

    public TableView View { get; } = view;

    public string Name => Declaration.Name;

    public bool IsMatrix => Declaration.Sizes.Length == 2;

    public abstract IEnumerable<ColumnUse> Uses { get; }

    public virtual string Origin => $"the formula for {Name}";

    /// <summary>What it is as an index. Only a single column of values has labels.</summary>
    public virtual ViewedColumn Labels => throw new InvalidOperationException($"{Name} has no labels.");

    /// <summary>Ends the message for a cell that is not a number.</summary>
    protected string AdviceForText => Declaration.IsInteger ? RecodingAdvice : "";

    /// <summary>Reads the rows that are in use, and adds the variable.</summary>
    public abstract void AddTo(DataSet data, LabelCoder coder);
}

/// <summary>A response that new data does not have.</summary>
internal sealed class AbsentSource(VariableDeclaration declaration, TableView view) : Source(declaration, view)
{
    public override IEnumerable<ColumnUse> Uses => [];

    public override void AddTo(DataSet data, LabelCoder coder)
    {
        // One is a valid value of every response.
        data.Add(Name, View.Value(Loops.Numbers(View.Rows.Length, _ => 1), Origin));
        data.LacksResponse = true;
    }
}
