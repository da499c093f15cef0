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
        ["Lowering"] = ["Types", "Text", "Syntax", "Semantics", "Ir"],
        ["Optimisation"] = ["Ir"],
        ["Differentiation"] = ["Ir"],
        ["Emit"] = ["Text", "Syntax", "Semantics", "Ir"],
        ["Building"] = ["Text"],
    };

    public static TheoryData<string> Stages => [.. Allowed.Keys];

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
        {
            Assert.Contains($"namespace Sdgm.Compiler.{stage};", file.Text);
            Assert.DoesNotMatch(mention, file.Text);
        });
    }

    [Theory]
    [InlineData(typeof(Cli.Program), new[] { "Sdgm.CmdStan", "SdgmLang" })]
    [InlineData(typeof(CmdStan.StandIn), new[] { "SdgmLang" })]
    public void TheToolSeesOnlyThePublicApi(Type part, string[] allowed)
    {
        IEnumerable<string> used = part.Assembly.GetReferencedAssemblies().Select(each => each.Name!);
        IEnumerable<string> ours = used.Where(name => name.StartsWith("Sdgm", StringComparison.Ordinal));
        Assert.Equal(allowed, ours.Order(StringComparer.Ordinal));
        var friends = typeof(Model).Assembly.GetCustomAttributes<InternalsVisibleToAttribute>();
        Assert.DoesNotContain(friends, friend => friend.AssemblyName == part.Assembly.GetName().Name);
    }
}
