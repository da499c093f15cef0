using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Semantics;

/// <summary>
/// The first line of a library function, which stands for several overloads: a parameter may have alternative types,
/// as in <c>real|vector alpha</c>. The result <c>same</c> is the first argument's type, <c>scalar</c> its int or
/// real, and <c>common</c> the type that all arguments share.
/// </summary>
internal sealed class Header
{
    /// <summary>Marks a function that only the library itself may call.</summary>
    public const string PrivatePrefix = "lib_";

    private const string TupleStart = "tuple(";

    private static readonly Dictionary<string, string> Aliases = new()
    {
        ["sequence"] = "vector|row_vector|array[] real",
        ["vectors"] = "vector|row_vector",
    };

    private static readonly string[] TransformSuffixes = ["_jacobian", "_constrain", "_unconstrain"];

    private readonly string resultText;
    private readonly string parametersText;

    public Header(string text)
    {
        int open = text.IndexOf('(');
        if (text.StartsWith(TupleStart, StringComparison.Ordinal))
            open = text.IndexOf('(', open + 1);
        int space = text.LastIndexOf(' ', open);
        Text = text;
        Name = text[(space + 1)..open];
        resultText = text[..space];
        parametersText = text[(open + 1)..^1];
    }

    public string Text { get; }

    public string Name { get; }

    public static bool IsPrivate(string name) => name.StartsWith(PrivatePrefix, StringComparison.Ordinal);

    /// <summary>Every choice of one type for each parameter.</summary>
    public IEnumerable<Parameter[]> Expand()
    {
        IEnumerable<Parameter[]> forms =
        [
            [],
        ];
        foreach (string parameter in parametersText.Split(", ", StringSplitOptions.RemoveEmptyEntries))
        {
            Parameter[] choices = ChoicesFor(parameter);
            forms = forms.SelectMany(form => choices.Select(choice => (Parameter[])[.. form, choice]));
        }

        return forms;
    }

    /// <summary>The error type if the arguments should have had one type in common, and do not.</summary>
    public StanType Result(IReadOnlyList<StanType> arguments)
    {
        if (resultText == "common")
            return arguments.FirstOrDefault(candidate => arguments.All(candidate.Accepts), StanType.Error);
        return Parse(resultText, arguments.Count > 0 ? arguments[0] : StanType.Error);
    }

    public Lifting LiftingOf(IReadOnlyList<Parameter> parameters)
    {
        if (Name.Contains("_glm_", StringComparison.Ordinal))
            return Lifting.None;
        if (Distributions.TakesBar(Name) || Name.HasSuffix("_unnorm"))
            return Lifting.Sum;
        if (Name.HasSuffix("_rng"))
        {
            StanType draw = Result([]);
            return draw.IsScalar || draw == StanType.Vector ? Lifting.Draw : Lifting.None;
        }

        bool isTransform = Name is "softmax" or "log_softmax" || Array.Exists(TransformSuffixes, Name.HasSuffix);
        if (isTransform && !parameters[0].Type.IsScalar)
            return Lifting.Each;

        bool takesScalars = parameters.All(parameter => parameter.Type.IsScalar);
        return takesScalars && Result([StanType.Real]).IsScalar ? Lifting.Map : Lifting.None;
    }

    private static Parameter[] ChoicesFor(string parameter)
    {
        int space = parameter.LastIndexOf(' ');
        string name = parameter[(space + 1)..];
        IEnumerable<string> types = parameter[..space]
            .Split('|')
            .SelectMany(type => Aliases.GetValueOrDefault(type, type).Split('|'));
        return [.. types.Select(type => new Parameter(default, name, Parse(type, StanType.Error)))];
    }

    private static StanType Parse(string type, StanType firstArgument)
    {
        if (type.StartsWith(TupleStart, StringComparison.Ordinal))
            return StanType.Tuple(type[TupleStart.Length..^1].Split(", ").Select(each => Parse(each, firstArgument)));

        if (type.StartsWith("array[", StringComparison.Ordinal))
        {
            int rank = type.IndexOf(']') - type.IndexOf('[');
            return Parse(type[(type.IndexOf(' ') + 1)..], firstArgument).InArray(rank);
        }

        return type switch
        {
            "same" => firstArgument,
            "scalar" => firstArgument.Scalar,
            "row_vector" => StanType.RowVector,
            _ => new(Enum.Parse<BaseType>(type, ignoreCase: true)),
        };
    }
}
