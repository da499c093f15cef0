using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Semantics;

/// <summary>The templates of the library, filled in for one call of a solver.</summary>
/// <param name="functions">Checks the templates.</param>
/// <param name="solver">What was called.</param>
/// <param name="users">The user's function.</param>
/// <param name="passed">The types of the arguments that are passed on to it.</param>
internal sealed class Instantiation(FunctionTable functions, Solver solver, Signature users, StanType[] passed)
{
    private readonly Parameter[] passedParameters =
    [
        .. passed.Select((type, i) => new Parameter(default, $"passed_{i}", type)),
    ];

    private readonly Dictionary<string, Signature?> found = [];

    /// <summary>Null for a name that means what it does everywhere.</summary>
    public Signature? Find(string name)
    {
        if (found.TryGetValue(name, out Signature? known))
            return known;

        found[name] = name switch
        {
            "lib_f" => users,
            "lib_call" => Find(solver.Callback.Adaptor ?? "lib_f"),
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

        // Messages name the function that the user called.
        return new(solver.Name, parameters, _ => result, header.Text)
        {
            Function = new(() => functions.CheckOwn(source, seesUsers: false, this)),
        };
    }
}
