using System.Text;
using Sdgm.Inference;
using Sdgm.Runtime;

namespace Sdgm.Formats;

/// <summary>Writes draws as CmdStan does, with the comments that rstan and cmdstanpy look for.</summary>
internal sealed class StanCsv(FitDocument fit, IReadOnlyList<VariableLayout> variables)
{
    /// <summary>The line that marks a file as ours.</summary>
    public const string FirstLine = "# generated_by = sdgmc";

    private readonly Posterior posterior = fit.Posterior;

    public void WriteVariational(Stream stream)
    {
        WriteHead(
            stream,
            $"""
            # method = variational
            #   variational
            #     algorithm = fullrank
            #       fullrank
            #     family = {posterior.Options.Family.Name}
            #     iter = {posterior.Options.MostIterations}
            #     grad_samples = {Lanes.Count}
            #     elbo_samples = {posterior.Weights.Draws}
            #     eta = 1
            #     adapt
            #       engaged = 0
            #     tol_rel_obj = 0.01
            #     eval_elbo = 100
            #     output_samples = {posterior.Draws.Count}
            # id = 1
            """,
            "lp__,log_p__,log_g__"
        );
        Write(stream, "# Stepsize adaptation complete.\n# eta = 1\n");
        Write(
            stream,
            $"0,0,0{string.Concat(variables.SelectMany(posterior.SummariesOf).Select(row => $",{Numbers.Exact(row.Mean)}"))}\n"
        );
        WriteRows(stream, 0, 1, draw => [0, posterior.LogDensities[2 * draw], posterior.LogDensities[2 * draw + 1]]);
    }

    public void WriteChain(Stream stream, int chain)
    {
        Sampling sampling = posterior.Sampling!;
        WriteHead(
            stream,
            $"""
            # method = sample
            #   sample
            #     num_samples = {sampling.Transitions.Count * sampling.Thinning}
            #     num_warmup = {(sampling.WarmUp + sampling.Thinning - 1) / sampling.Thinning * sampling.Thinning}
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
            """,
            "lp__,accept_stat__,stepsize__,treedepth__,n_leapfrog__,divergent__,energy__"
        );
        Write(
            stream,
            $"# Adaptation terminated\n# Step size = {Numbers.Exact(sampling.StepSize)}\n# Diagonal elements of inverse mass matrix:\n"
        );
        Write(
            stream,
            $"# {string.Join(", ", Array.ConvertAll(sampling.Spreads, spread => Numbers.Exact(Math.Round(spread * spread, 8))))}\n"
        );
        WriteRows(stream, chain, Lanes.Count, draw =>
        {
            Transition step = sampling.Transitions[draw / Lanes.Count];
            int depth = (int)Math.Ceiling(Math.Log2(step.Leapfrogs / sampling.Thinning + 1));
            return
            [
                step.LogDensity[chain],
                step.Acceptance[chain],
                step.StepSize[chain],
                depth,
                step.Leapfrogs,
                step.Diverged[chain] ? 1 : 0,
                step.Energy[chain],
            ];
        });
        (double warmUp, double drawing) = (posterior.Clock.Seconds["warm_up"], posterior.Clock.Seconds["sampling"]);
        Write(
            stream,
            $"# \n#  Elapsed Time: {Numbers.Fixed(warmUp, 3)} seconds (Warm-up)\n#                {Numbers.Fixed(drawing, 3)} seconds (Sampling)\n"
        );
        Write(stream, $"#                {Numbers.Fixed(warmUp + drawing, 3)} seconds (Total)\n# \n");
    }

    private static void Write(Stream stream, string text) => stream.Write(Encoding.UTF8.GetBytes(text));

    private void WriteHead(Stream stream, string settings, string ownColumns)
    {
        string model = Characters.Replacing(fit.ModelName, c => !char.IsAsciiLetterOrDigit(c), '_');
        Write(
            stream,
            $"{FirstLine}\n# stan_version_major = 2\n# stan_version_minor = 37\n# stan_version_patch = 0\n# model = {model}_model\n{settings}\n"
        );
        Write(
            stream,
            FormattableString.Invariant($"# init = 2\n# random\n#   seed = {posterior.Options.Seed}\n{ownColumns}")
        );
        IEnumerable<string> names = variables.SelectMany(variable =>
            Loops.Items(variable.Length, position =>
                $",{string.Join('.', variable.IndexTexts(position).Prepend(variable.Name))}"
            )
        );
        Write(stream, $"{string.Concat(names)}\n");
    }

    private void WriteRows(Stream stream, int first, int stride, Func<int, double[]> ownValues)
    {
        byte[] line = new byte[
            ((int)Loops.Sum(variables.Count, index => variables[index].Length) + Lanes.Count) * Numbers.LongestDraw
        ];
        for (int draw = first; draw < posterior.Draws.Count; draw += stride)
        {
            int length = 0;
            void Append(double[] values, int start, int step)
            {
                for (int i = start; i < values.Length; i += step)
                {
                    length += Numbers.WriteDraw(values[i], line.AsSpan(length));
                    line[length++] = (byte)',';
                }
            }

            Append(ownValues(draw), 0, 1);
            foreach (VariableLayout variable in variables)
                Append(posterior.Draws.BatchOf(variable, draw), draw % Lanes.Count, Lanes.Count);

            line[length - 1] = (byte)'\n';
            stream.Write(line, 0, length);
        }
    }
}
