using Sdgm.Compiler.Text;
using Sdgm.Data.Values;
using Sdgm.Results;

namespace SdgmLang;

/// <summary>What kind of thing went wrong.</summary>
public enum FailureKind
{
    /// <summary>The model or its data is wrong.</summary>
    ModelOrData,

    /// <summary>Inference could not proceed.</summary>
    Inference,
}

/// <summary>A failure with a message that is ready to show: it names the cause and the place.</summary>
public sealed class SdgmException : Exception
{
    internal SdgmException(FailureKind kind, string message)
        : base(message) => Kind = kind;

    private SdgmException(ModelDiagnostic[] errors)
        : this(FailureKind.ModelOrData, string.Join<ModelDiagnostic>("\n\n", errors)) => Diagnostics = errors;

    /// <summary>What kind of thing went wrong.</summary>
    public FailureKind Kind { get; }

    /// <summary>
    /// The program's errors as data, whether found as it was compiled or as it ran. Other failures have none.
    /// </summary>
    public IReadOnlyList<ModelDiagnostic> Diagnostics { get; } = [];

    /// <summary>
    /// Where the data is at fault, if that is in one file or table. Data that does not fit its declaration is among
    /// the <see cref="Diagnostics"/>, at the declaration.
    /// </summary>
    public DataPlace? DataPlace { get; private init; }

    /// <summary>Runs some work, and turns the inner layers' failures into this one.</summary>
    internal static T Translating<T>(SourceText? source, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (CompilationException failure)
        {
            SourceText program = source is { IsShown: false } ? source : failure.Program;
            throw new SdgmException([.. failure.Diagnostics.Select(error => new ModelDiagnostic(error, program))]);
        }
        catch (ModelException failure)
        {
            throw new SdgmException([Describe(failure, source!)]);
        }
        catch (DataException failure)
        {
            throw new SdgmException(FailureKind.ModelOrData, $"error: {failure.Message}")
            {
                DataPlace = failure.Path is { } path ? new(path, failure.Line, failure.Column) : null,
            };
        }
        catch (InferenceException failure)
        {
            throw new SdgmException(FailureKind.Inference, $"error: {failure.Message}");
        }
    }

    private static ModelDiagnostic Describe(ModelException failure, SourceText source) =>
        failure.Line >= 1
            ? new(source.FaultAt(failure.Line, failure.Message), source)
            : new(ModelSeverity.Error, DiagnosticKinds.RunTime, failure.Message, source.Render(0, failure.Message));
}
