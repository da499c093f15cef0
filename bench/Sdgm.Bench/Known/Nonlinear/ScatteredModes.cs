using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Known.Nonlinear;

/// <summary>
/// A few globals that follow a mixture of normals with no symmetry, and locals that each follow one global.
/// </summary>
internal sealed class ScatteredModes : ConditionallyGaussian
{
    private const int MaxGlobals = 6;
    private const int MaxModes = 4;
    private const double SdOfCentres = 3;

    // No two centres are nearer than so many times the sum of their sds.
    private const double MinSeparation = 3;

    private readonly int globals;
    private readonly double[] sds;
    private readonly List<double[]> centres = [];

    public ScatteredModes(Dice dice, int size)
        : base(dice)
    {
        globals = dice.Between(1, Math.Min(size, MaxGlobals));
        int modes = dice.Between(2, MaxModes);
        double typicalSd = dice.LogUniform(0.05, 0.5);
        sds = [.. Enumerable.Range(0, modes).Select(_ => typicalSd * dice.LogUniform(0.7, 1.4))];
        double[] odds = [.. sds.Select(_ => dice.LogUniform(1, 4))];
        Weights = Array.ConvertAll(odds, each => each / odds.Sum());

        double[,] table = new double[modes, globals];
        for (int mode = 0; mode < modes; mode++)
        {
            double[] centre = dice.Gaussians(globals, SdOfCentres);
            while (!IsApart(centre, sds[mode]))
                centre = dice.Gaussians(globals, SdOfCentres);
            centres.Add(centre);
            for (int i = 0; i < globals; i++)
                table[mode, i] = centre[i];
        }

        Variables = [new("g", globals), new("u", size - globals)];
        Data = new()
        {
            ["K"] = modes,
            ["D"] = globals,
            ["J"] = size - globals,
            ["weight"] = Weights,
            ["centre"] = table,
            ["scale"] = sds,
            ["parent"] = Enumerable.Range(globals, size - globals).Select(element => element % globals + 1).ToArray(),
        };
    }

    public override string Program =>
        """
            data {
              int<lower=1> K;
              int<lower=1> D;
              int<lower=0> J;
              vector[K] weight;
              array[K] vector[D] centre;
              vector[K] scale;
              array[J] int<lower=1, upper=D> parent;
            }
            parameters {
              vector[D] g;
              vector[J] u;
            }
            model {
              vector[K] terms;
              for (k in 1:K) terms[k] = log(weight[k]) + normal_lpdf(g | centre[k], scale[k]);
              target += log_sum_exp(terms);
              u ~ normal(g[parent], 1);
            }
            """;

    protected override double[] Weights { get; }

    protected override (double Mean, double Variance) Given(int state, Contrast contrast)
    {
        double[] weightsOfGlobals = new double[globals];
        double variance = 0;
        foreach ((int element, double weight) in contrast.Terms)
        {
            weightsOfGlobals[element % globals] += weight;
            variance += element < globals ? 0 : weight * weight;
        }

        double mean = weightsOfGlobals.Zip(centres[state], (weight, centre) => weight * centre).Sum();
        return (mean, variance + weightsOfGlobals.Sum(weight => Math.Pow(weight * sds[state], 2)));
    }

    private bool IsApart(double[] centre, double sd) =>
        centres
            .Zip(sds)
            .All(other =>
                MathNet.Numerics.Distance.Euclidean(centre, other.First) > MinSeparation * (sd + other.Second)
            );
}
