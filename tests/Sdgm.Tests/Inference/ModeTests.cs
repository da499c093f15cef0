using Sdgm.Inference.Algebra;
using Sdgm.Inference.Mcmc;
using Sdgm.Inference.Measurement;
using Sdgm.Inference.Transports;
using Sdgm.Runtime.Threads;
using Sdgm.Structure;

namespace Sdgm.Tests;

public class ModeTests
{
    /// <summary>Every scattered start lies in the mode at zero, which has next to no weight.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void ABetterModeNearTheFirstIsFound(int seed)
    {
        FitResult fit = Bind(
                """
                parameters { real x; }
                model { target += log_sum_exp(normal_lpdf(x | 0, 10) - 15, normal_lpdf(x | 100, 8)); }
                """
            )
            .Fit(new() { Seed = seed });
        Assert.InRange(fit["x"].Mean, 98, 102);
    }

    [Theory]
    [InlineData(2, true)]
    [InlineData(12, false)]
    public void ChainsCrossOnlyAShallowValley(double centre, bool isEasy)
    {
        CompiledModel model = Load(
            $$"""
            parameters { real x; }
            model { target += log_sum_exp(normal_lpdf(x | -{{centre}}, 1), normal_lpdf(x | {{centre}}, 1)); }
            """
        );
        var precision = new SparseSymmetric(new SparsePattern([0], [0, 0], rows: []));
        precision.Diagonal[0] = 1;
        var best = new Gaussian([centre], precision, Elbo: 0);
        Gaussian rival = best with { Mean = [-centre] };
        var maps = new PerThread<Approximation>(Team.Alone, _ =>
            new(new IdentityTransport(model), Family.Gaussian, rival)
        );
        var chains = new Chains(maps, new(CostOfBatch: 100), new(Seed: 1));
        Assert.Equal(isEasy, ValleyCrossing.IsEasy(chains, rival, best, new(Seed: 1)));
    }
}
