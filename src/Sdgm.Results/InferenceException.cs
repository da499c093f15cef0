namespace Sdgm.Results;

/// <summary>Inference could not proceed.</summary>
internal sealed class InferenceException(string message) : Exception(message)
{
    /// <summary>Whether initial values from the user might get past it.</summary>
    public bool StartMayHelp { get; init; }
}
