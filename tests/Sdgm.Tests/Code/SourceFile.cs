using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Sdgm.Tests;

/// <summary>A C# file of this project, with its path from the root.</summary>
internal sealed record SourceFile(string Path, string Text)
{
    private static readonly string[] Folders = ["src", "tests", "bench", "examples"];
    private static readonly string[] NotWritten = ["Generated", "bin", "obj"];

    public static IReadOnlyList<SourceFile> All { get; } = [.. Folders.SelectMany(folder => Under(folder, "*.cs"))];

    public SyntaxNode Syntax => field ??= CSharpSyntaxTree.ParseText(Text).GetRoot();

    /// <summary>Each use of a name.</summary>
    public IReadOnlyList<SyntaxToken> Names =>
        field ??= [.. Syntax.DescendantNodes().OfType<SimpleNameSyntax>().Select(name => name.Identifier)];

    public static IEnumerable<SourceFile> Under(string folder, string pattern)
    {
        string top = System.IO.Path.Combine(Root, folder);
        foreach (string file in Directory.EnumerateFiles(top, pattern, SearchOption.AllDirectories))
        {
            string path = System.IO.Path.GetRelativePath(Root, file).Replace('\\', '/');
            if (!path.Split('/').Intersect(NotWritten).Any())
                yield return new(path, File.ReadAllText(file));
        }
    }

    public string PlaceOf(SyntaxNode node) => $"{Path}:{node.GetLocation().GetLineSpan().StartLinePosition.Line + 1}";
}
