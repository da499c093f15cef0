namespace Sdgm.Runtime.Models;

// Bound data is never written again, so every thread's instance reads the one copy.
internal abstract unsafe partial class CompiledModel
{
    // The workspace of the instance that read the data. Its forks point into it, and must keep it alive.
    private Workspace? dataMemory;
    private long dataBytes;

    /// <summary>The memory that its containers have taken so far, beside the data that forks share.</summary>
    public long WorkspaceBytes => memory.Bytes + adjoints.Bytes - dataBytes;

    /// <summary>An instance for another thread: the same bound data, and an empty workspace.</summary>
    public CompiledModel Fork()
    {
        var fork = (CompiledModel)MemberwiseClone();
        fork.dataMemory = dataMemory ?? memory;
        fork.dataBytes = 0;
        fork.StartWorkspace();
        fork.ForkRecordings();
        return fork;
    }

    /// <summary>Gives each recording a place of its own to replay from.</summary>
    protected virtual void ForkRecordings() { }

    // Every field that an evaluation writes. Generated code sets its own before it reads them.
    private void StartWorkspace()
    {
        memory = new();
        adjoints = new();
        laneTape = new();
        scalarTape = new();
        dense = new();
        state = new(state.Length);
        pendingText = new();
        tracer = null;
        singlePoint = null;
        singleGradient = null;
        guardedGradient = null;
        lastFailure = null;
        serialBatchesLeft = 0;
        adjointsAreStale = false;
        range = RowRange.All;
        Evaluations = 0;
        JoinRanges();
    }
}
