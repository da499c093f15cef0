using System.Text;
using Sdgm.Data.Text;
using Sdgm.Output.Documents;
using Sdgm.Output.Wording;
using Sdgm.Results.Fits;
using Sdgm.Runtime;

namespace Sdgm.Output.Formats;

/// <summary>Writes draws as CmdStan does, with the comments that rstan and cmdstanpy look for.</summary>
internal sealed class StanCsv(FitDocument fit, IReadOnlyList<VariableLayout> variables)
{
    /// <summary>The line that marks a file as ours.</summary>
    public const string FirstLine = "# generated_by = sdgmc";

    private const int DecimalsOfMass = 8;
    private const int DecimalsOfSeconds = 3;

    private readonly Posterior posterior = fit.Posterior;
    private readonly List<ElementRange> columns = TupleNames.InStansOrder(variables);

    public void WriteVariational(Stream stream)
    {
        WriteHead(
            stream,
            $"""
            # method = variational
            #   variational
            #     algorithm = fullrank
            #       fullrank
            #     family = {posterior.Settings.Family}
            #     draws_from = {(posterior.IsExact ? "mcmc" : "approximation")}
            #     iter = {posterior.Settings.MaxIterations}
            #     grad_samples = {Lanes.Count}
            #     elbo_samples = {posterior.Weights.Draws}
            #     eta = 1
            #     adapt
            #       engaged = 0
            #     tol_rel_obj = 0.01
            #     eval_elbo = 100
            #     output_samples = {posterior.Draws.Count}
            # id = 1
            """
        );
        Write(stream, "# Stepsize adaptation complete.\n# eta = 1\n");
        // As in Stan, the first row is a valid point: the mean on the unconstrained scale.
        IEnumerable<string> means = columns.SelectMany(range =>
            Loops.Items(range.Count, i => Numbers.Exact(fit.OutputsAtMean[range.Variable.Offset + range.First + i]))
        );
        Write(stream, $"{string.Join(',', means.Prepend("0,0,0"))}\n");
        WriteRows(stream, first: 0, stride: 1);
    }

    public void WriteChain(Stream stream, int chain)
    {
        Sampling sampling = posterior.Sampling!;

        // Readers divide it by the thinning.
        int wholeWarmUp = (sampling.WarmUp + sampling.Thinning - 1) / sampling.Thinning * sampling.Thinning;
        WriteHead(
            stream,
            $"""
            # method = sample
            #   sample
            #     num_samples = {sampling.Transitions.Count * sampling.Thinning}
            #     num_warmup = {wholeWarmUp}
            #     save_warmup = 0
            #     thin = {sampling.Thinning}
            #     adapt
            #       engaged = 1
            #       delta = 0.8
            #     algorithm = hmc
            #       hmc
            #         engine = static
            #         max_depth = 10
            #         metric = diag_e
            #         stepsize = 1
            # id = {chain + 1}
            """
        );
        WriteAdaptation(stream, sampling);
        WriteRows(stream, first: chain, stride: Lanes.Count);
        WriteTimes(stream);
    }

    private static void Write(Stream stream, string text) => stream.Write(Encoding.UTF8.GetBytes(text));

    private static void WriteAdaptation(Stream stream, Sampling sampling)
    {
        string[] variances = Array.ConvertAll(sampling.Sds, sd => Numbers.Exact(Math.Round(sd * sd, DecimalsOfMass)));
        Write(stream, $"# Adaptation terminated\n# Step size = {Numbers.Exact(sampling.StepSize)}\n");
        Write(stream, $"# Diagonal elements of inverse mass matrix:\n# {string.Join(", ", variances)}\n");
    }

    private static string[] ColumnNames(ElementRange range) =>
        Loops.Items(range.Count, i =>
            TupleNames.InCsv(range.Variable.Name, range.Variable.IndexTexts(range.First + i))
        );

    /// <summary>Writes every so many values, each with a comma after it, and returns the bytes used.</summary>
    private static int WriteValues(ReadOnlySpan<double> values, int first, int stride, Span<byte> text)
    {
        int length = 0;
        for (int i = first; i < values.Length; i += stride)
        {
            length += DrawText.Write(values[i], text[length..]);
            text[length++] = (byte)',';
        }

        return length;
    }

    private void WriteTimes(Stream stream)
    {
        double warmUp = StepName.SecondsByStage(posterior.Steps)["warm_up"];
        double drawing = StepName.SecondsByStage(posterior.Steps)["sampling"];
        Write(stream, $"# \n#  Elapsed Time: {Numbers.Fixed(warmUp, DecimalsOfSeconds)} seconds (Warm-up)\n");
        Write(stream, $"#                {Numbers.Fixed(drawing, DecimalsOfSeconds)} seconds (Sampling)\n");
        Write(stream, $"#                {Numbers.Fixed(warmUp + drawing, DecimalsOfSeconds)} seconds (Total)\n# \n");
    }

    private void WriteHead(Stream stream, string settings)
    {
        string model = Characters.Replacing(fit.ModelName, c => !char.IsAsciiLetterOrDigit(c), '_');
        Write(stream, $"{FirstLine}\n# stan_version_major = 2\n# stan_version_minor = 37\n# stan_version_patch = 0\n");
        Write(stream, $"# model = {model}_model\n{settings}\n");
        Write(stream, FormattableString.Invariant($"# init = 2\n# random\n#   seed = {posterior.Settings.Seed}\n"));
        Write(stream, $"{string.Join(',', MethodColumns.Names(posterior).Concat(columns.SelectMany(ColumnNames)))}\n");
    }

    private void WriteRows(Stream stream, int first, int stride)
    {
        int width =
            MethodColumns.Names(posterior).Length + (int)Loops.Sum(variables.Count, index => variables[index].Length);
        byte[] line = new byte[width * DrawText.MaxBytes];
        for (int draw = first; draw < posterior.Draws.Count; draw += stride)
        {
            int length = WriteValues(MethodColumns.Values(posterior, draw), first: 0, stride: 1, line);
            foreach ((VariableLayout variable, int start, int count) in columns)
            {
                var batch = posterior.Draws.BatchOf(variable, draw).AsSpan(start * Lanes.Count, count * Lanes.Count);
                length += WriteValues(batch, first: draw % Lanes.Count, stride: Lanes.Count, line.AsSpan(length));
            }

            line[length - 1] = (byte)'\n';
            stream.Write(line, 0, length);
        }
    }
}
