namespace Sdgm.Results.Draws;

/// <summary>A model's outputs at eight points.</summary>
internal sealed class OutputBatch(CompiledModel model, RandomSource random)
{
    private readonly double[] point = new double[model.Dimension];
    private readonly double[] outputs = new double[model.OutputCount];

    public LaneArray Values { get; } = new(model.OutputCount);

    /// <summary>The sum of the eight points.</summary>
    public double[] PointSum { get; } = new double[model.Dimension];

    /// <summary>For each lane, the check that failed and left its later outputs NaN, if one did.</summary>
    public Rejection?[] Rejections { get; } = new Rejection?[Lanes.Count];

    /// <summary>The points are in the model's coordinates.</summary>
    public OutputBatch At(LaneArray theta) => At(theta, model);

    /// <summary>The same, with another instance of the model.</summary>
    public OutputBatch At(LaneArray theta, CompiledModel instance)
    {
        Span<double> coordinates = theta.Numbers;
        Span<double> results = Values.Numbers;
        Span<double> sum = PointSum;
        sum.Clear();
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            for (int i = 0; i < point.Length; i++)
            {
                point[i] = coordinates[i * Lanes.Count + lane];
                sum[i] += point[i];
            }

            Rejections[lane] = instance.WriteOutputs(point, outputs, random);
            for (int i = 0; i < outputs.Length; i++)
                results[i * Lanes.Count + lane] = outputs[i];
        }

        return this;
    }

    public double[] CopyOf(VariableLayout variable) =>
        Values.Numbers.Slice(variable.Offset * Lanes.Count, variable.Length * Lanes.Count).ToArray();
}
