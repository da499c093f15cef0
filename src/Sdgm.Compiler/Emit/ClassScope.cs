using System.Reflection;
using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Emit;

/// <summary>The names and fields of the generated class. The model's own names are kept wherever C# allows.</summary>
internal sealed class ClassScope
{
    private const string ReservedWords = """
        abstract as base bool break byte case catch char checked class const continue decimal default delegate do double
        else enum event explicit extern false finally fixed float for foreach goto if implicit in int interface internal
        is lock long namespace new null object operator out override params private protected public readonly ref return
        sbyte sealed short sizeof stackalloc static string struct switch this throw true try typeof uint ulong unchecked
        unsafe ushort using virtual void volatile while
        and async await dynamic extension field file from global managed nameof nint not nuint or partial record
        required scoped unmanaged var when where with yield
        Model Math Lanes Mask Traced Tape Bounded VariableKind VariableDeclaration ModelException MethodImpl
        MethodImplOptions target theta thetaAdjoint
        """;

    private const BindingFlags AllMembers =
        BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    private readonly HashSet<string> taken = [.. ReservedWords.Split(' ', '\n')];
    private readonly Dictionary<string, int> lastSuffix = [];
    private readonly Dictionary<(Variable, string), string> fields = [];
    private readonly Dictionary<Storage, int> slots = [];

    public ClassScope(bool checksBounds)
    {
        ChecksBounds = checksBounds;
        foreach (Type type in ImportedTypes.Append(typeof(CompiledModel)))
            taken.UnionWith(type.GetMembers(AllMembers).Select(member => member.Name));
    }

    /// <summary>The classes whose members generated code names without qualification.</summary>
    public static Type[] ImportedTypes { get; } =
    [typeof(LaneMath), typeof(LaneSpecial), typeof(ScalarMath), typeof(Special), typeof(Tails), typeof(SaddlePoint)];

    /// <summary>Whether a buffer is a <see cref="Bounded{T}"/>, and not a bare pointer.</summary>
    public bool ChecksBounds { get; }

    public List<string> FieldDeclarations { get; } = [];

    /// <summary>The fields that hold recordings.</summary>
    public List<string> Recordings { get; } = [];

    public bool IsTaken(string name) => taken.Contains(name);

    /// <summary>A new name for a member of the class.</summary>
    public string Reserve(string wish)
    {
        string name = wish;
        while (!taken.Add(name))
        {
            lastSuffix[wish] = lastSuffix.GetValueOrDefault(wish, 1) + 1;
            name = $"{wish}_{lastSuffix[wish]}";
        }

        return name;
    }

    /// <summary>Procedures that give a variable the same type share its field.</summary>
    public string Field(Variable variable, string type)
    {
        if (fields.TryGetValue((variable, type), out string? known))
            return known;

        string name = Reserve(CSharpText.Identifier(variable.Name) ?? "kept");
        fields[(variable, type)] = name;
        bool isRecording = variable is Storage { Kind: StorageKind.Recording };
        FieldDeclarations.Add(isRecording ? $"private {type} {name} = new();" : $"private {type} {name};");
        if (isRecording)
            Recordings.Add(name);
        return name;
    }

    /// <summary>A buffer's number in the workspace.</summary>
    public int Slot(Storage buffer)
    {
        slots.TryAdd(buffer, slots.Count);
        return slots[buffer];
    }
}
