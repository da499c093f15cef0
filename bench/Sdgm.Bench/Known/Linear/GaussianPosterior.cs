using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Known.Linear;

/// <summary>A linear Gaussian model as it stands.</summary>
internal sealed class GaussianPosterior : KnownPosterior
{
    private readonly LinearModel model;

    public GaussianPosterior(LinearModel model)
    {
        this.model = model;
        Data = model.AllData();
        Variables = [.. model.Variables];
    }

    public override string Program => model.Program("", [], []);

    public override Reference Truth(Contrast contrast)
    {
        double mean = contrast.Of(model.System.Mean);
        double sd = model.System.Sd(contrast);
        return Reference.OfNormal(normal => mean + sd * normal);
    }
}
