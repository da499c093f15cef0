using System.Text.Encodings.Web;
using System.Text.Json;
using Sdgm.Output.Documents;
using Sdgm.Output.Wording;
using Sdgm.Results.Fits;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Output.Formats;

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
        json.WriteString("family", posterior.Settings.Family);
        json.WriteNumber("seed", posterior.Settings.Seed);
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
        json.WriteString("verdict_text", fit.Worded.Sentence);
        json.WriteStartArray("warnings");
        foreach (string warning in fit.Worded.Warnings)
            json.WriteStringValue(warning);
        json.WriteEndArray();
        json.Objects("findings", fit.Worded.Findings, finding => WriteFinding(json, finding));
        json.Objects("steps", posterior.Steps, step => WriteStep(json, step));
        json.Object("seconds", () =>
        {
            foreach ((string stage, double seconds) in StepName.SecondsByStage(posterior.Steps))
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
        json.Object(ParametersKey, () => WriteParameters(json, posterior.Parameters));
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
        json.WriteNumber("data_seed", fit.Inputs.DataSeed);
        json.Object("matrices", () =>
        {
            foreach ((string name, string formula) in fit.Inputs.Matrices)
                json.WriteString(name, formula);
        });
        json.Object("levels", () =>
        {
            foreach ((string name, string[] labels) in fit.Inputs.Levels)
            {
                json.WriteStartArray(name);
                foreach (string label in labels)
                    json.WriteStringValue(label);
                json.WriteEndArray();
            }
        });
        json.Object("scalings", () =>
        {
            foreach ((string name, double[] scaling) in fit.Inputs.Scalings)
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

    private static void WriteFinding(Utf8JsonWriter json, WordedFinding finding)
    {
        json.WriteString("kind", finding.Kind);
        if (finding.Variable is not null)
            json.WriteString("variable", finding.Variable);
        json.WriteString("grade", finding.Grade.ToString().ToLowerInvariant());
        json.WriteString("text", finding.Text);
    }

    private static void WriteStep(Utf8JsonWriter json, Step step)
    {
        json.WriteString("name", StepName.Of(step.Kind).Key);
        json.Number("seconds", Math.Round(step.Seconds, DecimalsOfSeconds));
        json.Number("work", step.Work);
        if (step.Search is not { } search)
            return;
        json.WriteNumber("starts", search.Starts);
        json.WriteNumber("starts_of_each_block", search.StartsOfEachBlock);
        json.WriteNumber("relabellings", search.Relabellings);
    }

    private static void WriteParameters(Utf8JsonWriter json, VariationalParameters map)
    {
        SparsePattern pattern = map.Pattern;
        json.WriteNumber("globals", pattern.Globals);
        json.WriteNumber("conditioning_globals", map.ConditioningGlobals);
        json.Array("order", [.. pattern.Order]);
        json.Array("column_starts", [.. pattern.ColumnStarts]);
        json.Array("rows", [.. pattern.Rows]);
        json.Array("latents", [.. map.Latents]);
        json.WriteNumber("latent_directions", map.LatentDirections);
        json.WriteNumber("completion_entries", map.CompletionEntries);
        json.WriteNumber("completion_directions", map.CompletionDirections);
        json.Array("origin", map.Origin, isExact: true);
        json.WriteNumber("first_sheared", map.FirstSheared);
        foreach (NamedArray array in map.Arrays)
            json.Array(array.Name, array.Values.Span);
    }

    private static void Objects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeMembers)
    {
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            json.WriteStartObject();
            writeMembers(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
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
