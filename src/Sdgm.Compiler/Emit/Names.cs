using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Emit;

/// <summary>The C# type and name of each variable of one procedure, and whether it is a field or a local.</summary>
internal sealed class Names
{
    private readonly ClassScope scope;
    private readonly HashSet<Variable> fields;
    private readonly Dictionary<Variable, string> locals = [];
    private readonly HashSet<string> localNames = [];
    private int temporaries;

    /// <summary>The <paramref name="shared"/> variables are those that other procedures use too.</summary>
    public Names(Code code, Dialect dialect, ClassScope scope, IEnumerable<Variable> shared)
    {
        this.scope = scope;
        Dialect = dialect;
        fields = [.. shared];
        FindFields(code, code, []);

        // Fields are named first, so that no local can hide one.
        foreach (Variable field in code.Flatten().SelectMany(MentionedBy).Where(IsField))
            Of(field);
    }

    public Dialect Dialect { get; }

    public static IEnumerable<Variable> MentionedBy(Instruction instruction) =>
        instruction.Uses.Append(instruction.Defines).Append(instruction.Writes).OfType<Variable>();

    public bool IsField(Variable variable) => fields.Contains(variable);

    public bool IsLanes(Atom atom) => atom.IsPerLane && Dialect == Dialect.Lanes;

    public bool IsTraced(Atom atom) => atom.IsPerLane && Dialect == Dialect.Trace;

    public void StartMethod()
    {
        temporaries = 0;
        locals.Clear();
        localNames.Clear();
    }

    public string ElementTypeOf(Atom atom) =>
        atom.Type switch
        {
            _ when IsTraced(atom) => "Traced",
            IrType.Bool => IsLanes(atom) ? "Mask" : "bool",
            IrType.Real => IsLanes(atom) ? "Lanes" : "double",
            _ => "int",
        };

    public string TypeOf(Variable variable) =>
        (variable as Storage)?.Kind switch
        {
            StorageKind.Buffer when scope.ChecksBounds => $"Bounded<{ElementTypeOf(variable)}>",
            StorageKind.Buffer => $"{ElementTypeOf(variable)}*",
            StorageKind.Recording => "Tape<double>",
            _ => ElementTypeOf(variable),
        };

    public string Of(Variable variable)
    {
        if (IsField(variable))
            return scope.Field(variable, TypeOf(variable));
        if (!locals.ContainsKey(variable))
            locals.Add(variable, NewLocal(CSharpText.Identifier(variable.Name)));
        return locals[variable];
    }

    /// <summary>What stands left of the first assignment to a variable.</summary>
    public string Declared(Variable variable) =>
        IsField(variable) ? Of(variable) : $"{TypeOf(variable)} {Of(variable)}";

    private string NewLocal(string? wish)
    {
        for (int attempt = 1; ; attempt++)
        {
            if (wish is null)
                temporaries++;
            string name = wish switch
            {
                null => $"t{temporaries}",
                _ when attempt == 1 => wish,
                _ => $"{wish}_{attempt}",
            };
            if (!scope.IsTaken(name) && localNames.Add(name))
                return name;
        }
    }

    /// <summary>Buffers, and whatever two methods mention, live in fields.</summary>
    private void FindFields(Code body, Code method, Dictionary<Variable, Code> firstMethods)
    {
        foreach (Instruction instruction in body)
        {
            foreach (Variable variable in MentionedBy(instruction))
            {
                firstMethods.TryAdd(variable, method);
                if (variable is Storage { Kind: not StorageKind.Cell } || firstMethods[variable] != method)
                    fields.Add(variable);
            }

            foreach (Code inner in instruction.Bodies)
                FindFields(inner, instruction is Part ? inner : method, firstMethods);
        }
    }
}
