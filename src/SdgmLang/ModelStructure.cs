using Sdgm.Compiler.Text;
using Sdgm.Output.Formats;
using Sdgm.Output.Structure;
using Sdgm.Structure;

namespace SdgmLang;

/// <summary>The forms in which a structure can be shown.</summary>
public enum GraphFormat
{
    /// <summary>One line, and a small plot of L.</summary>
    Text,

    /// <summary>Every global and block by name.</summary>
    Json,

    /// <summary>For Graphviz.</summary>
    Dot,

    /// <summary>The pattern of L beside the folded graph.</summary>
    Svg,
}

/// <summary>A posterior's conditional-independence structure. Names are those of unconstrained coordinates.</summary>
public sealed class ModelStructure
{
    internal ModelStructure(PosteriorStructure structure, SourceText source)
    {
        Inner = structure;
        Warnings = [.. StructureNotes.Of(structure, source.Place)];
    }

    /// <summary>The globals.</summary>
    public IReadOnlyList<string> Globals => field ??= [.. Inner.Globals.Select(Inner.NameOf)];

    /// <summary>The local blocks, in order.</summary>
    public IReadOnlyList<IReadOnlyList<string>> Blocks =>
        field ??= [.. Inner.Blocks.Select(block => block.Select(Inner.NameOf).ToArray())];

    /// <summary>Zero for independent blocks, k for chains of order k, and null for any other graph.</summary>
    public int? MarkovOrder => Inner.MarkovOrder;

    /// <summary>The free entries below the diagonal of L.</summary>
    public long Entries => Inner.Pattern.Entries;

    /// <summary>Which lines make the graph dense, and what form would be sparse.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal PosteriorStructure Inner { get; }

    /// <summary>The structure as <c>sdgmc graph</c> shows it.</summary>
    public string Render(GraphFormat format) =>
        format switch
        {
            GraphFormat.Json => StructureJson.Write(Inner),
            GraphFormat.Dot => StructureDot.Write(Inner),
            GraphFormat.Svg => StructurePicture.Draw(Inner, standsAlone: true),
            _ => StructureText.WithPlot(Inner),
        };

    /// <summary>Writes what <see cref="Render"/> gives to a file, whole or not at all.</summary>
    public void Save(string path, GraphFormat format) => TextOutput.Write(path, Render(format));

    /// <summary>The structure in one line.</summary>
    public override string ToString() => StructureText.OneLine(Inner);
}
