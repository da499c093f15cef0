using Sdgm.Compiler.Syntax;

namespace Sdgm.Compiler.Semantics;

/// <summary>
/// The first line of a library function, which stands for several overloads: a parameter may have alternative types,
/// as in <c>real|vector alpha</c>. The result <c>same</c> is the first argument's type, <c>scalar</c> its int or
/// real, and <c>common</c> the type that all arguments share.
/// </summary>
internal sealed class Header(string text)
{
    private static readonly Dictionary<string, string> Aliases = new()
    {
        ["sequence"] = "vector|row_vector|array[] real",
        ["vectors"] = "vector|row_vector",
    };

    public string Text { get; } = text;

    public string Name { get; } = text[(text.LastIndexOf(' ', text.IndexOf('(')) + 1)..text.IndexOf('(')];

    /// <summary>Whether only the library itself may call it.</summary>
    public static bool IsPrivate(string name) => name.StartsWith("lib_", StringComparison.Ordinal);

    public IEnumerable<Parameter[]> Expand()
    {
        IEnumerable<Parameter[]> forms =
        [
            [],
        ];
        foreach (
            string parameter in Text[(Text.IndexOf('(') + 1)..^1].Split(", ", StringSplitOptions.RemoveEmptyEntries)
        )
        {
            int space = parameter.LastIndexOf(' ');
            Parameter[] choices =
            [
                .. parameter[..space]
                    .Split('|')
                    .SelectMany(type => Aliases.GetValueOrDefault(type, type).Split('|'))
                    .Select(type => new Parameter(default, parameter[(space + 1)..], Parse(type, default))),
            ];
            forms = forms.SelectMany(form => choices.Select(choice => (Parameter[])[.. form, choice]));
        }

        return forms;
    }

    /// <summary>The error type if the arguments should have had one type in common, and do not.</summary>
    public StanType Result(IReadOnlyList<StanType> arguments)
    {
        string type = Text[..(Text.IndexOf('(') - Name.Length - 1)];
        return type == "common"
            ? arguments.FirstOrDefault(candidate => arguments.All(candidate.Accepts))
            : Parse(type, arguments.Count > 0 ? arguments[0] : default);
    }

    public Lifting LiftingOf(IReadOnlyList<Parameter> parameters)
    {
        if (Name.Contains("_glm_", StringComparison.Ordinal))
            return Lifting.None;
        if (Name.HasSuffix("_rng"))
            return Result([]).IsScalar || Result([]) == StanType.Vector ? Lifting.Draw : Lifting.None;
        if (Distributions.TakesBar(Name))
            return Lifting.Sum;
        return parameters.All(parameter => parameter.Type.IsScalar) && Result([StanType.Real]).IsScalar
            ? Lifting.Map
            : Lifting.None;
    }

    private static StanType Parse(string type, StanType first) =>
        type switch
        {
            "same" => first,
            "scalar" => first.Scalar,
            "row_vector" => StanType.RowVector,
            _ when type.StartsWith("array[", StringComparison.Ordinal) => Parse(type[(type.IndexOf(' ') + 1)..], first)
                .InArray(type.IndexOf(']') - type.IndexOf('[')),
            _ => new(Enum.Parse<BaseType>(type, ignoreCase: true)),
        };
}
