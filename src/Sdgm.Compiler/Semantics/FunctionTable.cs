using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Text;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Semantics;

/// <summary>A function with no body in the language. A later stage says what it does.</summary>
/// <param name="Header">Its forms.</param>
/// <param name="MayLift">Narrows the argument types over which it may be lifted.</param>
internal abstract record BuiltinFunction(Header Header, Func<IReadOnlyList<StanType>, bool>? MayLift);

/// <summary>Every function that one compilation can call: the user's, the built-ins and the standard library.</summary>
internal sealed class FunctionTable(ILookup<string, BuiltinFunction> builtins)
{
    private readonly Dictionary<string, List<Signature>> library = [];
    private readonly List<Signature> users = [];

    public IEnumerable<string> LibraryNames =>
        builtins.Select(group => group.Key).Union(StandardLibrary.ByName.Select(group => group.Key));

    public IEnumerable<string> VisibleNames =>
        LibraryNames.Where(name => !Header.IsPrivate(name)).Union(users.Select(signature => signature.Name));

    /// <summary>The closest fits, best first. The user's forms come before the library's.</summary>
    public static List<Overload> Rank(IEnumerable<Signature> candidates, IReadOnlyList<StanType> arguments)
    {
        IEnumerable<Overload> fits = candidates.Select(signature => signature.Match(arguments)).OfType<Overload>();
        return [.. fits.OrderBy(overload => overload.Cost).ThenBy(overload => !overload.Signature.IsUsers)];
    }

    public void Add(Signature signature) => users.Add(signature);

    public List<Signature> Users(string name) => users.FindAll(signature => signature.Name == name);

    public List<Signature> Library(string name)
    {
        if (!library.TryGetValue(name, out List<Signature>? forms))
        {
            forms = [.. builtins[name].SelectMany(FormsOf), .. StandardLibrary.ByName[name].SelectMany(FormsOf)];
            library[name] = forms;
        }

        return forms;
    }

    /// <summary>Checks a function that the compiler itself supplies, in which any error is the compiler's.</summary>
    public CheckedFunction CheckOwn(string source, bool seesUsers, Instantiation? templates = null)
    {
        var diagnostics = new DiagnosticBag();
        var checker = new Checker(this, diagnostics, isLibrary: true, seesUsers, templates);
        CheckedFunction function = checker.CheckFunction(SourceParser.ParseFunction(source));
        if (diagnostics.HasErrors)
            throw new InvalidOperationException(new SourceText(source, "stdlib").Render(diagnostics.Errors[0]));
        return function;
    }

    private static IEnumerable<Signature> FormsOf(BuiltinFunction builtin)
    {
        Header header = builtin.Header;
        foreach (Parameter[] parameters in header.Expand())
            yield return new(header.Name, parameters, header.Result, header.Text)
            {
                Builtin = builtin,
                Lifting = header.LiftingOf(parameters),
            };
    }

    private IEnumerable<Signature> FormsOf(LibraryEntry entry) =>
        entry.Header.Expand().Select(parameters => Instantiate(entry, parameters));

    private Signature Instantiate(LibraryEntry entry, Parameter[] parameters)
    {
        Header header = entry.Header;
        StanType result = header.Result([.. parameters.Select(parameter => parameter.Type)]);
        string Source() => $"{Signature.Heading(result, header.Name, parameters)} {entry.Body}";
        return new(header.Name, parameters, _ => result, header.Text)
        {
            Lifting = header.LiftingOf(parameters),
            Function = new(() => CheckOwn(Source(), seesUsers: false)),
        };
    }
}
