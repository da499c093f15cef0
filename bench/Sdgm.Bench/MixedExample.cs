namespace Sdgm.Bench;

/// <summary>A program of examples/, and the formula that has the same likelihood.</summary>
internal sealed record MixedExample(string Name, string Formula, string Likelihood)
{
    public static readonly MixedExample[] All =
    [
        new("six-cities", "y ~ smoke + age + smoke:age + (1 | subject)", "bernoulli"),
        new(
            "polypharmacy",
            "y ~ male + nonwhite + log_age + visits_1_5 + visits_6_14 + visits_15_up + inpatient + (1 | subject)",
            "bernoulli"
        ),
        new("epilepsy", "y ~ base + treated + I(base * treated) + age + visit + (1 + visit | subject)", "poisson"),
        new("sleepstudy", "reaction ~ days + (1 + days | subject)", "gaussian"),
    ];
}
