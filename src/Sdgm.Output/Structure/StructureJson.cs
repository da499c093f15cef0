using System.Text;
using System.Text.Json;
using Sdgm.Structure;

namespace Sdgm.Output.Structure;

/// <summary>The structure as JSON, with every global and block by name.</summary>
internal static class StructureJson
{
    public static string Write(PosteriorStructure structure)
    {
        using var stream = new MemoryStream();
        using var json = new Utf8JsonWriter(stream);
        void WriteNames(IEnumerable<int> coordinates)
        {
            json.WriteStartArray();
            foreach (int coordinate in coordinates)
                json.WriteStringValue(structure.NameOf(coordinate));
            json.WriteEndArray();
        }

        json.WriteStartObject();
        json.WriteNumber("parameters", structure.Pattern.Dimension);
        json.WritePropertyName("globals");
        WriteNames(structure.Globals);
        json.WriteStartArray("blocks");
        foreach (int[] block in structure.Blocks)
            WriteNames(block);
        json.WriteEndArray();
        if (structure.MarkovOrder is { } order)
            json.WriteNumber("markov_order", order);
        else
            json.WriteNull("markov_order");
        json.WriteNumber("l_entries", structure.Pattern.Entries);
        json.WriteNumber("fill_in", structure.FillIn);
        json.WriteNumber("dropped_edges", structure.DroppedEdges);
        json.WriteEndObject();
        json.Flush();
        return Encoding.UTF8.GetString(stream.ToArray()) + "\n";
    }
}
