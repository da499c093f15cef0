using System.Text.Json;
using Sdgm.CmdStan.Protocol;
using SdgmLang;

namespace Sdgm.CmdStan.Methods;

/// <summary>Reads the points at which log_prob is wanted.</summary>
internal static class GivenPoints
{
    public static (Key Source, IReadOnlyList<double[]> Points) Read(ModelCall call, BoundModel posterior)
    {
        const string Constrained = "constrained_params";
        const string Unconstrained = "unconstrained_params";
        int id = call.Settings.Id;
        return (call.Files.Input(Constrained, id), call.Files.Input(Unconstrained, id)) switch
        {
            ({ } file, null) => (new(Constrained, file), ReadConstrained(file, posterior)),
            (null, { } file) => (new(Unconstrained, file), ReadUnconstrained(file, posterior.Dimension)),
            _ => throw new CallException($"log_prob needs one of {Constrained} and {Unconstrained}"),
        };
    }

    private static IReadOnlyList<double[]> ReadConstrained(string file, BoundModel posterior) =>
        Path.GetExtension(file) == ".csv"
            ? posterior.Unconstrain(DrawsFile.ReadRows(file))
            : [posterior.UnconstrainAll(new ModelData().AddFile(file))];

    /// <summary>The JSON has one point or a list of them, under "params_r".</summary>
    private static double[][] ReadUnconstrained(string file, int dimension)
    {
        static double[] Numbers(JsonElement list) => [.. list.EnumerateArray().Select(each => each.GetDouble())];
        double[][] points;
        try
        {
            using var document = JsonDocument.Parse(File.ReadAllText(file));
            JsonElement given = document.RootElement.GetProperty("params_r");
            bool isList = given.GetArrayLength() > 0 && given[0].ValueKind == JsonValueKind.Array;
            points = isList ? [.. given.EnumerateArray().Select(Numbers)] : [Numbers(given)];
        }
        catch (Exception failure) when (failure is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            throw new CallException($"{file} must be JSON whose \"params_r\" is a list of numbers, or of such lists");
        }

        if (Array.Find(points, point => point.Length != dimension) is { } odd)
            throw new CallException($"{file} has a point of {odd.Length} coordinates, and the model has {dimension}");
        return points;
    }
}
