namespace Sdgm.Compiler.Text;

/// <summary>What must be true of a variable, once there is data, for a warning to be given.</summary>
internal enum DataTest
{
    /// <summary>An array of ints in the data holds some value twice.</summary>
    IndexRepeats,

    /// <summary>A vector of the data, or a column of a matrix, holds only zeros.</summary>
    OnlyZeros,

    /// <summary>An element of a parameter is in no term of the density.</summary>
    InNoTerm,

    /// <summary>An element of a parameter is in terms, but no chain of them reaches the likelihood.</summary>
    OnlyInPriors,
}

/// <summary>A warning that waits for data. Its message has a hole for what the test finds.</summary>
internal sealed record PendingWarning(DataTest Test, string Variable, Diagnostic Warning)
{
    public const string Hole = "{found}";

    public Diagnostic With(string found) =>
        Warning with
        {
            Message = Warning.Message.Replace(Hole, found, StringComparison.Ordinal),
        };
}

/// <summary>All that the compiler advises against. It is cached with the model.</summary>
/// <param name="Certain">Those that hold whatever the data.</param>
/// <param name="Pending">Those that the data must confirm.</param>
/// <param name="PriorLines">The lines that add nothing of the likelihood, for the trace.</param>
internal sealed record ProgramWarnings(Diagnostic[] Certain, PendingWarning[] Pending, int[] PriorLines);
