using Sdgm.Results;

namespace Sdgm.Output.Wording;

/// <summary>What to do next, in the terms of whoever will read it.</summary>
/// <param name="Sampler">How the exact sampler is named.</param>
/// <param name="RunSampler">How to call it.</param>
/// <param name="Run">How a plain run is named.</param>
/// <param name="Draws">The setting for the number of draws.</param>
/// <param name="Iterations">The setting for the optimiser's cap.</param>
/// <param name="Init">The setting for initial values.</param>
/// <param name="AllDraws">The setting that keeps every draw.</param>
internal sealed record Advice(
    string Sampler,
    string RunSampler,
    string Run,
    string Draws,
    string Iterations,
    string Init,
    string AllDraws
)
{
    public static readonly Advice ForCommandLine = new(
        "'sdgmc sample'",
        "run 'sdgmc sample'",
        "'run'",
        "--draws",
        "--iterations",
        "--init",
        "--all-draws"
    );

    public static readonly Advice ForLibrary = new(
        "Sample",
        "call Sample",
        "Fit",
        "Draws",
        "Iterations",
        "Init",
        "AllDraws"
    );

    public static readonly Advice ForCmdStan = new(
        "The method sample",
        "call sample",
        "variational",
        "num_samples (iter_sampling in a client)",
        "iter",
        "init",
        "AllDraws"
    );

    public string TrySampling => $"{RunSampler} for exact draws";

    public string MessageOf(InferenceException failure) =>
        failure.StartMayHelp ? $"{failure.Message}, or give a start with {Init}" : failure.Message;
}
