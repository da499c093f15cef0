using Sdgm.Compiler.Lowering;
using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Semantics;

/// <summary>Every function that one compilation can call: the user's, the built-ins and the standard library.</summary>
internal sealed class FunctionTable
{
    private readonly Dictionary<string, List<Signature>> library = [];
    private readonly List<Signature> users = [];

    public static IEnumerable<string> LibraryNames =>
        Builtins.ByName.Select(group => group.Key).Union(StandardLibrary.ByName.Select(group => group.Key));

    public IEnumerable<string> VisibleNames =>
        LibraryNames.Where(name => !Header.IsPrivate(name)).Union(users.Select(signature => signature.Name));

    public void Add(Signature signature) => users.Add(signature);

    public List<Signature> Users(string name) => users.FindAll(signature => signature.Name == name);

    public List<Signature> Library(string name)
    {
        if (library.TryGetValue(name, out List<Signature>? known))
            return known;
        return library[name] = [
            .. Builtins.ByName[name].SelectMany(builtin => builtin.Signatures()),
            .. StandardLibrary
                .ByName[name]
                .SelectMany(entry => entry.Header.Expand().Select(parameters => Instantiate(entry, parameters))),
        ];
    }

    /// <summary>The closest fits, best first. The user's forms come before the library's.</summary>
    public static List<Overload> Rank(IEnumerable<Signature> candidates, IReadOnlyList<StanType> arguments) =>
        [
            .. candidates
                .Select(signature => signature.Match(arguments))
                .OfType<Overload>()
                .OrderBy(overload => overload.Cost)
                .ThenBy(overload => !overload.Signature.IsUsers),
        ];

    /// <summary>Checks a function that the compiler itself supplies, in which any error is the compiler's.</summary>
    public CheckedFunction CheckOwn(string source, bool seesUsers)
    {
        var diagnostics = new DiagnosticBag();
        CheckedFunction function = new Checker(this, diagnostics, isLibrary: true, seesUsers).CheckFunction(
            SourceParser.ParseFunction(source)
        );
        return diagnostics.HasErrors
            ? throw new InvalidOperationException(new SourceText(source, "stdlib").Render(diagnostics.Errors[0]))
            : function;
    }

    private Signature Instantiate(LibraryEntry entry, Parameter[] parameters)
    {
        Header header = entry.Header;
        StanType result = header.Result([.. parameters.Select(parameter => parameter.Type)]);
        return new(header.Name, parameters, _ => result, header.Text)
        {
            Lifting = header.LiftingOf(parameters),
            Function = new(() =>
                CheckOwn(
                    $"{result} {header.Name}({string.Join(", ", parameters.Select(p => $"{p.Type} {p.Name}"))}) {entry.Body}",
                    seesUsers: false
                )
            ),
        };
    }
}
