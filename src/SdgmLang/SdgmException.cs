using Sdgm.Compiler.Text;
using Sdgm.Data.Values;
using Sdgm.Inference;
using Sdgm.Runtime;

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

    /// <summary>What kind of thing went wrong.</summary>
    public FailureKind Kind { get; }

    /// <summary>Runs some work, and turns the inner layers' failures into this one.</summary>
    internal static T Translating<T>(SourceText? source, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (CompilationException failure)
        {
            throw new SdgmException(FailureKind.ModelOrData, failure.Message);
        }
        catch (ModelException failure)
        {
            throw new SdgmException(FailureKind.ModelOrData, source!.Render(failure.Line, failure.Message));
        }
        catch (DataException failure)
        {
            throw new SdgmException(FailureKind.ModelOrData, $"error: {failure.Message}");
        }
        catch (InferenceException failure)
        {
            throw new SdgmException(FailureKind.Inference, $"error: {failure.Message}");
        }
    }
}
