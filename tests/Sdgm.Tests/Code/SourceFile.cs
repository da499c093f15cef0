using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Sdgm.Tests;

/// <summary>A C# file of this project, with its path from the root.</summary>
internal sealed record SourceFile(string Path, string Text)
{
    private static readonly string[] Folders = ["src", "tests", "bench", "examples"];
    private static readonly string[] NotWritten = ["Generated", "bin", "obj"];

    public static IReadOnlyList<SourceFile> All { get; } = [.. Folders.SelectMany(folder => Under(folder, "*.cs"))];

    public SyntaxNode Syntax => field ??= CSharpSyntaxTree.ParseText(Text).GetRoot();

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
