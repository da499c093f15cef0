namespace Sdgm.Runtime.Models;

/// <summary>The model or its data is wrong. The line is the model's, or zero if no line is at fault.</summary>
internal sealed class ModelException(int line, string message) : Exception(message)
{
    public int Line { get; } = line;
}

/// <summary>Every draw in the batch is rejected, so the rest of the evaluation is skipped.</summary>
internal sealed class AllRejectedException : Exception;

/// <summary>The draws disagree on something that cannot be masked, so they must be evaluated one at a time.</summary>
internal sealed class LanesDisagreeException : Exception;
