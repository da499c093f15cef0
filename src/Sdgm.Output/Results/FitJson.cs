using System.Text.Encodings.Web;
using System.Text.Json;
using Sdgm.Data.Binding;
using Sdgm.Inference;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Output;

/// <summary>Writes fit.json. A number that is not finite is null.</summary>
internal static class FitJson
{
    public const int Format = 1;

    /// <summary>Only a fit that was given a formula has it.</summary>
    public const string FormulaKey = "formula";

    // The last key, and by far the largest.
    private const string ParametersKey = "variational_parameters";

    // Longer arrays have eight digits or so, which is far more than a fit can tell.
    private const int LongestExactArray = 50_000;
    private const int DecimalsOfSeconds = 4;

    private static readonly JsonWriterOptions Options = new()
    {
        Indented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static void Write(FitDocument fit, Stream stream)
    {
        using var json = new Utf8JsonWriter(stream, Options);
        Posterior posterior = fit.Posterior;
        ImportanceWeights weights = posterior.Weights;
        json.WriteStartObject();
        json.WriteNumber("format", Format);
        json.WriteString("model", fit.ModelName);
        json.WriteString("method", fit.Method);
        json.WriteString("family", posterior.Options.Family.Name);
        json.WriteNumber("seed", posterior.Options.Seed);
        json.WriteNumber("draws", posterior.Draws.Count);
        json.WriteString("draws_from", posterior.IsExact ? "mcmc" : "approximation");
        json.Number("elbo", weights.Elbo);
        json.Number("elbo_se", weights.ElboError);
        json.Number("log_evidence", weights.LogEvidence);
        json.WriteNumber("iterations", posterior.Optimisation.Iterations);
        json.WriteNumber("non_finite_draws", posterior.Optimisation.UnusableDraws);
        json.WriteBoolean("converged", posterior.Converged);
        json.Number("khat", weights.Khat);
        json.WriteString("verdict", fit.Verdict);
        json.WriteString("verdict_text", posterior.Judgement.Sentence);
        json.WriteStartArray("warnings");
        foreach (string warning in posterior.Judgement.Warnings)
            json.WriteStringValue(warning);
        json.WriteEndArray();
        json.Object("seconds", () =>
        {
            foreach ((string stage, double seconds) in posterior.Clock.Seconds)
                json.Number(stage, Math.Round(seconds, DecimalsOfSeconds));
        });
        if (posterior.Sampling is { } sampling)
            json.Object("sampler", () => WriteSampler(json, sampling));
        json.Object("elbo_trace", () =>
        {
            IReadOnlyList<TracePoint> trace = posterior.Optimisation.Trace;
            json.Array("iteration", Loops.Numbers(trace.Count, i => trace[i].Iteration));
            json.Array("elbo", Loops.Numbers(trace.Count, i => trace[i].Elbo));
        });
        WriteInputs(json, fit);
        json.Object(ParametersKey, () => WriteParameters(json, posterior.Approximation));
        json.WriteEndObject();
    }

    /// <summary>
    /// All but the variational parameters, which it does not even read if the file is laid out as it was written.
    /// </summary>
    public static JsonElement ReadLeadingKeys(string path)
    {
        var text = new System.Text.StringBuilder();
        foreach (string line in File.ReadLines(path))
        {
            bool isLast = line.StartsWith($"  \"{ParametersKey}\"", StringComparison.Ordinal);
            text.AppendLine(isLast ? "}" : line);
            if (isLast)
                break;
        }

        return JsonElement.Parse(text.ToString(), new() { AllowTrailingCommas = true });
    }

    private static void WriteInputs(Utf8JsonWriter json, FitDocument fit)
    {
        if (fit.NeedsModelFile)
            json.WriteString(FormulaKey, fit.Formula);
        json.WriteString("program", fit.Source);
        json.Object("matrices", () =>
        {
            foreach (Recipe matrix in fit.Matrices)
                json.WriteString(matrix.Name, matrix.Text);
        });
        json.Object("levels", () =>
        {
            foreach ((string name, string[] labels) in fit.Data.Codebook.AllLists)
            {
                json.WriteStartArray(name);
                foreach (string label in labels)
                    json.WriteStringValue(label);
                json.WriteEndArray();
            }
        });
        json.Object("scalings", () =>
        {
            foreach ((string name, double[] scaling) in fit.Data.Codebook.AllScalings)
                json.Array(name, scaling);
        });
    }

    private static void WriteSampler(Utf8JsonWriter json, Sampling sampling)
    {
        json.WriteNumber("chains", Lanes.Count);
        json.WriteNumber("warm_up", sampling.WarmUp);
        json.WriteNumber("thin", sampling.Thinning);
        json.Number("step_size", sampling.StepSize);
        json.WriteNumber("leapfrogs", sampling.Leapfrogs);
        json.WriteNumber("divergences", sampling.Divergences);
    }

    private static void WriteParameters(Utf8JsonWriter json, Approximation q)
    {
        MapParameters map = q.Map;
        SparsePattern pattern = map.Pattern;
        json.WriteNumber("globals", pattern.Globals);
        json.WriteNumber("conditioning_globals", map.Conditioning);
        json.Array("order", [.. pattern.Order]);
        json.Array("column_starts", [.. pattern.ColumnStarts]);
        json.Array("rows", [.. pattern.Rows]);
        LatentSpace? latents = q.Target.Conditional?.Latents.Space;
        json.Array("latents", [.. latents?.Coordinates ?? []]);
        json.WriteNumber("latent_directions", latents?.Count ?? 0);
        json.Array("origin", q.Target.Origin, isExact: true);
        json.WriteNumber("first_sheared", q.Target.FirstSheared);
        json.Array("K", q.Target.Shear);
        json.Array("xi", map.Location);
        json.Array("nu", map.LogScale);
        json.Array("alpha", map.Skewness);
        json.Array("epsilon", map.SasSkew);
        json.Array("log_delta", map.SasLogTail);
        json.Array("L", map.LocalWeights);
        json.Array("B", map.GlobalWeights);
        json.Array("F", map.ScaleSlopes);
        json.Array("P", map.Leans);
        json.Array("H", map.WeightSlopes);
    }

    private static void Object(this Utf8JsonWriter json, string name, Action writeMembers)
    {
        json.WriteStartObject(name);
        writeMembers();
        json.WriteEndObject();
    }

    private static void Number(this Utf8JsonWriter json, string name, double value)
    {
        if (double.IsFinite(value))
            json.WriteNumber(name, value);
        else
            json.WriteNull(name);
    }

    // On one line, where the writer would give each number its own.
    private static void Array(this Utf8JsonWriter json, string name, ReadOnlySpan<double> values, bool isExact = false)
    {
        var text = new System.Buffers.ArrayBufferWriter<byte>();
        using (var line = new Utf8JsonWriter(text))
        {
            line.WriteStartArray();
            foreach (double value in values)
            {
                if (
                    !isExact
                    && values.Length > LongestExactArray
                    && float.IsNormal((float)value)
                    && !double.IsInteger(value)
                )
                    line.WriteNumberValue((float)value);
                else if (double.IsFinite(value))
                    line.WriteNumberValue(value);
                else
                    line.WriteNullValue();
            }

            line.WriteEndArray();
        }

        json.WritePropertyName(name);
        json.WriteRawValue(text.WrittenSpan, skipInputValidation: true);
        json.Flush();
    }
}
