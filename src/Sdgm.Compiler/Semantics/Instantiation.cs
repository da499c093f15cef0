using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Semantics;

/// <summary>The templates of the library, filled in for one function and the arguments passed on to it.</summary>
/// <param name="functions">Checks the templates.</param>
/// <param name="caller">The name that messages give.</param>
/// <param name="callback">The function.</param>
/// <param name="passed">The types of the arguments that are passed on to it.</param>
internal sealed class Instantiation(FunctionTable functions, string caller, Signature callback, StanType[] passed)
{
    private const string PassedPrefix = "passed_";

    private readonly Parameter[] passedParameters =
    [
        .. passed.Select((type, i) => new Parameter(default, $"{PassedPrefix}{i}", type)),
    ];

    private readonly Dictionary<string, Signature?> found = [];

    /// <summary>A template that gives the function the form that the other templates call.</summary>
    public string? Adaptor { get; init; }

    public static bool IsPassedOn(Symbol parameter) =>
        parameter.Name.StartsWith(PassedPrefix, StringComparison.Ordinal);

    /// <summary>Null for a name that means what it does everywhere.</summary>
    public Signature? Find(string name)
    {
        if (found.TryGetValue(name, out Signature? known))
            return known;

        found[name] = name switch
        {
            "lib_f" => callback,
            "lib_call" => Find(Adaptor ?? "lib_f"),
            _ => StandardLibrary.Templates.TryGetValue(name, out LibraryEntry? template) ? Fill(template) : null,
        };
        return found[name];
    }

    private Signature Fill(LibraryEntry template)
    {
        Header header = template.Header;
        Parameter[] parameters = [.. header.Expand().Single()[..^1], .. passedParameters];
        StanType result = header.Result([]);
        string arguments = string.Concat(passedParameters.Select(parameter => $", {parameter.Name}"));
        string body = template.Body.Replace($", {StandardLibrary.PassedOn}", arguments, StringComparison.Ordinal);
        string source = $"{Signature.Heading(result, header.Name, parameters)} {body}";

        return new(caller, parameters, _ => result, header.Text)
        {
            Function = new(() => functions.CheckOwn(source, seesUsers: false, this)),
        };
    }
}
