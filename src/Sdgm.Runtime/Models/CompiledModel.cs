using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sdgm.Runtime.Numerics;

namespace Sdgm.Runtime.Models;

/// <summary>A generated model, as its callers see it. An instance serves one thread.</summary>
internal abstract unsafe partial class CompiledModel : ILogDensity
{
    // A batch whose lanes disagreed suggests that the next will, and finding out costs an exception.
    private const int BatchesToStaySerial = 31;

    private LaneArray? singlePoint;
    private LaneArray? singleGradient;
    private int serialBatchesLeft;
    private bool adjointsAreStale;

    // The terms of the log density that depend on data alone.
    private double constant;

    public abstract VariableDeclaration[] DataDeclarations { get; }

    public abstract VariableDeclaration[] OutputDeclarations { get; }

    /// <summary>The unconstrained coordinates, in Stan's order.</summary>
    public List<VariableLayout> Parameters { get; } = [];

    /// <summary>Parameters, transformed parameters and generated quantities, in the order of a Stan CSV file.</summary>
    public List<VariableLayout> Outputs { get; } = [];

    public int Dimension { get; private set; }

    public int OutputCount { get; private set; }

    /// <summary>The batches that it has been asked to evaluate.</summary>
    public long Evaluations { get; private set; }

    public Action<string>? Printer { get; set; }

    /// <summary>Reads and checks the data, and works out all that depends on nothing else.</summary>
    public void Bind(IDataSource data, long seed)
    {
        BindForOutputs(data, seed);
        LogDensity = 0;
        FailOnRejection(Prepare);
        constant = LogDensity[0];
        dataBytes = memory.Bytes;
    }

    /// <summary>Enough for outputs, though not for a density, which new data need not have.</summary>
    public void BindForOutputs(IDataSource data, long seed)
    {
        source = data;
        random = new RandomSource(seed, RandomPurpose.TransformedData);
        FailOnRejection(ReadData);
        source = null;
    }

    public Lanes Evaluate(LaneArray point, LaneArray gradient, Wanted wanted)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(point.Length, Dimension);
        ArgumentOutOfRangeException.ThrowIfNotEqual(gradient.Length, Dimension);
        Evaluations++;
        return parts.Length == 0 ? EvaluateRows(point, gradient, wanted) : EvaluateInRanges(point, gradient, wanted);
    }

    /// <summary>
    /// Fills in the outputs of one draw. A rejection leaves those not yet reached NaN. It is returned, and
    /// <see cref="LastRejection"/> stays the density's.
    /// </summary>
    public Rejection? WriteOutputs(ReadOnlySpan<double> point, Span<double> outputs, RandomSource generator)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(point.Length, Dimension);
        ArgumentOutOfRangeException.ThrowIfNotEqual(outputs.Length, OutputCount);
        FailedCheck? ofDensity = lastFailure;
        random = generator;
        outputsWritten = 0;
        try
        {
            fixed (double* coordinates = point)
            fixed (double* buffer = outputs)
            {
                outputBuffer = buffer;
                Generate(coordinates);
            }

            Debug.Assert(outputsWritten == OutputCount, "there are fewer outputs than were declared");
            return null;
        }
        catch (AllRejectedException)
        {
            outputs[outputsWritten..].Fill(double.NaN);
            return LastRejection;
        }
        finally
        {
            lastFailure = ofDensity;
        }
    }

    /// <summary>The coordinates of the parameters that are given, with zero for the rest.</summary>
    public double[] Unconstrain(IDataSource initialValues)
    {
        double[] point = new double[Dimension];
        source = initialValues;
        FailOnRejection(() =>
        {
            fixed (double* coordinates = point)
                ReadInitialValues(coordinates);
        });
        source = null;
        return point;
    }

    /// <summary>The first statement that fails a check, or adds other than a finite number to the target.</summary>
    public Rejection? Explain(ReadOnlySpan<double> point)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(point.Length, Dimension);
        try
        {
            fixed (double* coordinates = point)
                CheckEachTerm(coordinates);
            return null;
        }
        catch (AllRejectedException)
        {
            return LastRejection;
        }
    }

    protected abstract void ReadData();
    protected abstract void Prepare();
    protected abstract void Value(Lanes* theta);
    protected abstract void Gradient(Lanes* theta, Lanes* thetaAdjoint);
    protected abstract void ValueAndGradient(Lanes* theta, Lanes* thetaAdjoint);
    protected abstract void Generate(double* theta);
    protected abstract void ReadInitialValues(double* theta);
    protected abstract void CheckEachTerm(double* theta);

    // A fault may have been reached only for the sake of a draw that was already rejected.
    private bool NeedsSerialEvaluation(Exception failure) =>
        failure is LanesDisagreeException || (failure is ModelException && Rejected.Any);

    private void FailOnRejection(Action action)
    {
        try
        {
            action();
        }
        catch (AllRejectedException)
        {
            throw new ModelException(LastRejection!.Line, LastRejection.Message);
        }
    }

    private Lanes EvaluateRows(LaneArray point, LaneArray gradient, Wanted wanted)
    {
        if (serialBatchesLeft > 0)
        {
            serialBatchesLeft--;
            return EvaluateSerially(point, gradient, wanted);
        }

        try
        {
            return EvaluateTogether(point, gradient, wanted);
        }
        catch (Exception failure) when (NeedsSerialEvaluation(failure))
        {
            serialBatchesLeft = BatchesToStaySerial;
            return EvaluateSerially(point, gradient, wanted);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StartEvaluation(double logDensity)
    {
        // A finished reverse sweep leaves every adjoint at zero. One that was cut short does not.
        if (adjointsAreStale)
            adjoints.Clear();
        adjointsAreStale = true;

        laneTape.Rewind();
        scalarTape.Rewind();
        dense.Rewind();
        LogDensity = logDensity;
        Rejected = false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes EvaluateTogether(LaneArray point, LaneArray gradient, Wanted wanted)
    {
        if (wanted != Wanted.Value)
            gradient.Span.Clear();
        StartEvaluation(wanted == Wanted.Gradient ? 0 : constant);
        try
        {
            if (wanted == Wanted.Value)
                Value((Lanes*)point.Pointer);
            else if (wanted == Wanted.Gradient)
                Gradient((Lanes*)point.Pointer, (Lanes*)gradient.Pointer);
            else
                ValueAndGradient((Lanes*)point.Pointer, (Lanes*)gradient.Pointer);
        }
        catch (AllRejectedException)
        {
            return double.NegativeInfinity;
        }

        Debug.Assert(laneTape.IsAtStart && scalarTape.IsAtStart, "the reverse sweep left values on a tape");
        adjointsAreStale = false;
        Lanes value = LaneMath.Select(Rejected, double.NegativeInfinity, LogDensity);
        if (wanted != Wanted.Value)
        {
            Mask failed = LaneMath.IsFinite(value) & !FiniteLanes(gradient);
            if (failed.Any)
                MendGradient(point, gradient, failed);
        }

        GC.KeepAlive(point);
        GC.KeepAlive(gradient);
        return value;
    }

    /// <summary>Puts each draw in all the lanes, which then cannot disagree.</summary>
    private Lanes EvaluateSerially(LaneArray point, LaneArray gradient, Wanted wanted)
    {
        singlePoint ??= new LaneArray(Dimension);
        singleGradient ??= new LaneArray(Dimension);
        Lanes values = 0;
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            for (int i = 0; i < Dimension; i++)
                singlePoint[i] = point[i][lane];
            values = values.With(lane, EvaluateTogether(singlePoint, singleGradient, wanted)[0]);
            if (wanted == Wanted.Value)
                continue;
            for (int i = 0; i < Dimension; i++)
                gradient.Numbers[i * Lanes.Count + lane] = singleGradient[i][0];
        }

        return values;
    }
}
