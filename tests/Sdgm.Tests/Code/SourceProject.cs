using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Sdgm.Tests;

/// <summary>The files of a project, and which of its folders use which. Folders are named as namespaces.</summary>
internal sealed class SourceProject
{
    private readonly Dictionary<string, HashSet<string>> typesByFolder;

    public SourceProject(IEnumerable<SourceFile> files)
    {
        Files = files.ToLookup(FolderOf);
        typesByFolder = Files.ToDictionary(folder => folder.Key, folder => folder.SelectMany(TypesIn).ToHashSet());
    }

    public ILookup<string, SourceFile> Files { get; }

    public IEnumerable<string> Folders => typesByFolder.Keys;

    public static SourceProject Named(string name) =>
        new(SourceFile.All.Where(file => file.Path.StartsWith($"src/{name}/", StringComparison.Ordinal)));

    /// <summary>Those of any project. An import that is not used does not compile.</summary>
    public static IEnumerable<string> Imports(SourceFile file) =>
        file.Syntax.ChildNodes().OfType<UsingDirectiveSyntax>().Select(each => $"{each.NamespaceOrType}");

    /// <summary>The other folders of this project that one uses directly.</summary>
    public HashSet<string> UsedBy(string folder) =>
        [.. Folders.Where(other => other != folder && Files[folder].Any(file => Uses(file, other)))];

    /// <summary>The folders that come back to themselves through others.</summary>
    public string[] InCycles()
    {
        Dictionary<string, HashSet<string>> reached = Folders.ToDictionary(folder => folder, UsedBy);
        foreach (string middle in Folders)
        {
            foreach (HashSet<string> ends in reached.Values.Where(ends => ends.Contains(middle)))
                ends.UnionWith([.. reached[middle]]);
        }

        return [.. Folders.Where(folder => reached[folder].Contains(folder)).Order(StringComparer.Ordinal)];
    }

    private static string FolderOf(SourceFile file) => string.Join('.', file.Path.Split('/')[1..^1]);

    private static IEnumerable<string> TypesIn(SourceFile file) =>
        file
            .Syntax.DescendantNodes(node => node is not BaseTypeDeclarationSyntax)
            .OfType<BaseTypeDeclarationSyntax>()
            .Select(type => type.Identifier.Text);

    /// <summary>The word before the dot that a name follows, or null if it follows none.</summary>
    private static string? QualifierOf(SyntaxToken name) =>
        name.GetPreviousToken() is var dot && dot.IsKind(SyntaxKind.DotToken) ? dot.GetPreviousToken().Text : null;

    /// <summary>A file imports a folder, qualifies one of its types, or lies inside it and need do neither.</summary>
    private bool Uses(SourceFile file, string folder)
    {
        if (Imports(file).Contains(folder))
            return true;

        bool isInside = FolderOf(file).StartsWith($"{folder}.", StringComparison.Ordinal);
        string lastPart = folder.Split('.')[^1];
        return file
            .Names.Where(name => typesByFolder[folder].Contains(name.Text))
            .Select(QualifierOf)
            .Any(qualifier => qualifier == lastPart || (isInside && qualifier is null));
    }
}
