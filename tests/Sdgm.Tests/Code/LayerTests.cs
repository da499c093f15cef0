using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace Sdgm.Tests;

/// <summary>Dependencies run one way.</summary>
public class LayerTests
{
    private const string CompilerFolder = "src/Sdgm.Compiler";

    // What each folder of the compiler may use.
    private static readonly Dictionary<string, string[]> Allowed = new()
    {
        ["Types"] = [],
        ["Text"] = ["Types"],
        ["Syntax"] = ["Types", "Text"],
        ["Semantics"] = ["Types", "Text", "Syntax"],
        ["Ir"] = [],
        ["Lints"] = ["Types", "Text", "Syntax", "Semantics"],
        ["Lowering"] = ["Types", "Text", "Syntax", "Semantics", "Ir"],
        ["Optimisation"] = ["Ir"],
        ["Differentiation"] = ["Ir"],
        ["Emit"] = ["Text", "Syntax", "Semantics", "Ir"],
        ["Building"] = ["Text"],
    };

    // What each project may use.
    private static readonly Dictionary<string, string[]> Layers = new()
    {
        ["Sdgm.Runtime"] = [],
        ["Sdgm.Compiler"] = ["Sdgm.Runtime"],
        ["Sdgm.Structure"] = ["Sdgm.Runtime"],
        ["Sdgm.Results"] = ["Sdgm.Runtime", "Sdgm.Structure"],
        ["Sdgm.Inference"] = ["Sdgm.Runtime", "Sdgm.Structure", "Sdgm.Results"],
        ["Sdgm.Data"] = ["Sdgm.Runtime"],
        ["Sdgm.Formulas"] = ["Sdgm.Runtime", "Sdgm.Data"],
        ["Sdgm.Output"] = ["Sdgm.Runtime", "Sdgm.Structure", "Sdgm.Results", "Sdgm.Data"],
        ["SdgmLang"] =
        [
            "Sdgm.Runtime",
            "Sdgm.Compiler",
            "Sdgm.Structure",
            "Sdgm.Results",
            "Sdgm.Inference",
            "Sdgm.Data",
            "Sdgm.Formulas",
            "Sdgm.Output",
        ],
        ["Sdgm.CmdStan"] = ["SdgmLang"],
        ["Sdgm.Cli"] = ["SdgmLang", "Sdgm.CmdStan"],
    };

    public static TheoryData<string> Stages => [.. Allowed.Keys];

    public static TheoryData<string> Projects => [.. Layers.Keys];

    private static IEnumerable<SourceFile> LibraryFiles =>
        Layers["SdgmLang"].Append("SdgmLang").SelectMany(project => SourceFile.Under($"src/{project}", "*.cs"));

    [Fact]
    public void EveryFolderOfTheCompilerHasItsPlace()
    {
        string[] folders = Directory.GetDirectories(Path.Combine(Root, CompilerFolder));
        Assert.Equal(Allowed.Keys.Order(), folders.Select(Path.GetFileName).Order());
    }

    /// <summary>Each folder is a namespace, so using another means naming it.</summary>
    [Theory]
    [MemberData(nameof(Stages))]
    public void AStageUsesOnlyThoseBeforeIt(string stage)
    {
        string forbidden = string.Join('|', Allowed.Keys.Except([stage, .. Allowed[stage]]));
        var mention = new Regex($@"Compiler\.({forbidden})\b|(?<![\w.])({forbidden})\.[A-Z]\w+\.");
        Assert.All(SourceFile.Under($"{CompilerFolder}/{stage}", "*.cs"), file =>
            Assert.DoesNotMatch(mention, file.Text)
        );
    }

    [Fact]
    public void EveryProjectHasItsPlace()
    {
        string[] folders = Directory.GetDirectories(Path.Combine(Root, "src"));
        Assert.Equal(Layers.Keys.Order(), folders.Select(Path.GetFileName).Order());
    }

    /// <summary>An assembly lists only those that its code uses, whatever its project could reach.</summary>
    [Theory]
    [MemberData(nameof(Projects))]
    public void AProjectUsesOnlyThoseBelowIt(string project)
    {
        IEnumerable<string> used = Assembly.Load(project).GetReferencedAssemblies().Select(each => each.Name!);
        Assert.Empty(used.Intersect(Layers.Keys).Except(Layers[project]));
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void EachFolderIsANamespace(string project)
    {
        Assert.All(SourceProject.Named(project).Files, folder =>
            Assert.All(folder, file => Assert.Contains($"namespace {folder.Key};", file.Text))
        );
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void NoFoldersFormACycle(string project) => Assert.Empty(SourceProject.Named(project).InCycles());

    [Theory]
    [InlineData("src/P/A/First.cs", "using P.B; class First;", true)]
    [InlineData("src/P/A/First.cs", "class First : B.Second;", true)]
    [InlineData("src/P/A/First.cs", "class First : Top;", true)]
    [InlineData("src/P/A/First.cs", "class First { int Second => other.Top; }", false)]
    public void ACycleIsFoundHoweverItIsWritten(string path, string text, bool hasCycle)
    {
        SourceFile[] others =
        [
            new("src/P/Top.cs", "using P.B; class Top;"),
            new("src/P/B/Second.cs", "using P.A; class Second;"),
        ];
        Assert.Equal(hasCycle, new SourceProject([new(path, text), .. others]).InCycles().Contains("P.A"));
    }

    /// <summary>Of the data's project they share only text, and the readers that bring a folder back.</summary>
    [Fact]
    public void WritersReadResultsOnly()
    {
        Assert.All(SourceFile.Under("src/Sdgm.Output", "*.cs"), file =>
        {
            Assert.Empty(SourceProject.Imports(file).Intersect(["Sdgm.Data.Binding", "Sdgm.Data.Labels"]));
            Assert.DoesNotContain(file.Names, name => name.Text == nameof(CompiledModel));
        });
    }

    [Fact]
    public void TheLibraryNeverWritesToTheConsole() =>
        Assert.All(LibraryFiles, file => Assert.DoesNotContain(file.Names, name => name.Text == nameof(Console)));

    [Fact]
    public void OnlyTheTablesOfAdviceNameAFlag()
    {
        static bool NamesAFlag(SourceFile file) =>
            file.Syntax.DescendantTokens().Any(token => Regex.IsMatch(token.Text, "(^|[ '(\"])--[a-z]+(?![a-z:])"));
        IEnumerable<string> found = LibraryFiles.Where(NamesAFlag).Select(file => Path.GetFileName(file.Path));
        Assert.Equal(["Advice.cs", "OptionNames.cs"], found.Order());
    }

    [Theory]
    [InlineData("Sdgm.CmdStan")]
    [InlineData("Sdgm.Cli")]
    public void TheToolSeesOnlyThePublicApi(string part)
    {
        var friends = typeof(Model).Assembly.GetCustomAttributes<InternalsVisibleToAttribute>();
        Assert.DoesNotContain(friends, friend => friend.AssemblyName == part);
    }
}
