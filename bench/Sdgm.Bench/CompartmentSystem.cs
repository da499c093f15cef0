using System.Text.Json.Nodes;

namespace Sdgm.Bench;

/// <summary>A kind of system that bench/compartments.stan can be given.</summary>
/// <param name="Name">For the table.</param>
/// <param name="Doses">How many go into the first compartment.</param>
/// <param name="Duration">Of a dose, in hours. The last observation is at 48 hours.</param>
internal sealed record SystemKind(string Name, int Doses = 0, double Duration = 1)
{
    /// <summary>Whether compartments also exchange up to a million times an hour.</summary>
    public bool IsStiff { get; init; }

    /// <summary>Whether it starts at the steady state of a constant inflow.</summary>
    public bool IsAtRest { get; init; }

    /// <summary>Whether a dose is a bell curve, and not an infusion.</summary>
    public bool IsSmooth { get; init; }

    /// <summary>Whether a parameter shifts the times of the doses.</summary>
    public bool HasLag { get; init; }
}

/// <summary>A random chain of compartments, as data for bench/compartments.stan.</summary>
internal sealed class CompartmentSystem
{
    private const double Hours = 48;
    private const int Observations = 4;
    private const int MaxCompartments = 6;

    // The dose's rate, the initial amount and the lag follow the rates of the flows.
    private const int OtherParameters = 3;

    private readonly Random random;
    private readonly SystemKind kind;
    private readonly List<Flow> flows = [];
    private readonly double[] initial;
    private readonly double[] starts;
    private readonly double[] times;
    private readonly double[][] weights;

    public CompartmentSystem(SystemKind kind, int seed)
    {
        this.kind = kind;
        random = new(seed);
        initial = new double[random.Next(2, MaxCompartments + 1)];
        for (int from = 1; from <= initial.Length; from++)
            AddFlowsFrom(from);
        if (!kind.IsAtRest && kind.Doses == 0)
            initial[0] = 1;

        // Each dose and each observation has a slot of time to itself.
        double slot = Hours / Math.Max(1, kind.Doses);
        starts =
        [
            .. Enumerable.Range(0, kind.Doses).Select(i => slot * i + Uniform(0.1, 0.9) * (slot - kind.Duration)),
        ];
        times = [.. Enumerable.Range(1, Observations).Select(i => Hours / Observations * (i - Uniform(0, 0.5)))];
        weights = [.. times.Select(_ => initial.Select(_ => Uniform(0.5, 1.5)).ToArray())];
    }

    public int Dimension => flows.Count + OtherParameters;

    /// <summary>The solver's number is the program's own.</summary>
    public JsonObject Data(int solver)
    {
        double[] offsets = kind.IsSmooth ? [0, kind.Duration / 2, kind.Duration] : [0, kind.Duration];
        double[] knots =
        [
            .. times.Concat(starts.SelectMany(start => offsets.Select(offset => start + offset))).Order(),
        ];
        bool EndsInfusing(double knot) =>
            !kind.IsSmooth && starts.Any(start => knot > start && knot <= start + kind.Duration);

        return new()
        {
            ["solver"] = solver,
            ["N"] = initial.Length,
            ["F"] = flows.Count,
            ["T"] = times.Length,
            ["K"] = knots.Length,
            ["D"] = starts.Length,
            ["source"] = ArrayOf(flows.Select(flow => flow.From)),
            ["sink"] = ArrayOf(flows.Select(flow => flow.To)),
            ["typical_rate"] = ArrayOf(flows.Select(flow => flow.Rate)),
            ["saturation"] = ArrayOf(flows.Select(flow => flow.Saturation)),
            ["typical_initial"] = ArrayOf(initial),
            ["start"] = ArrayOf(starts),
            ["inflow"] = kind.IsAtRest ? 1 : 0,
            ["typical_dose_rate"] = 1 / kind.Duration,
            ["duration"] = kind.Duration,
            ["is_smooth"] = kind.IsSmooth ? 1 : 0,
            ["has_lag"] = kind.HasLag ? 1 : 0,
            ["time"] = ArrayOf(times),
            ["weight"] = new JsonArray([.. weights.Select(ArrayOf)]),
            ["knot"] = ArrayOf(knots),
            ["observation"] = ArrayOf(knots.Select(knot => Array.IndexOf(times, knot) + 1)),
            ["ends_infusing"] = ArrayOf(knots.Select(knot => EndsInfusing(knot) ? 1 : 0)),
        };
    }

    private static JsonArray ArrayOf<T>(IEnumerable<T> values) => [.. values.Select(value => JsonValue.Create(value))];

    private double Uniform(double low, double high) => low + (high - low) * random.NextDouble();

    private double LogUniform(double low, double high) => Math.Exp(Uniform(Math.Log(low), Math.Log(high)));

    // The last compartment drains out of the system, which a sink of zero stands for.
    private void AddFlowsFrom(int from)
    {
        bool isLast = from == initial.Length;
        if (kind.IsAtRest)
        {
            flows.Add(new(from, isLast ? 0 : from + 1, LogUniform(0.2, 2), Saturation: 0));
            initial[from - 1] = 1 / flows[^1].Rate;
            return;
        }

        bool isFast = kind.IsStiff && from % 2 == 1 && !isLast;
        double rate = isFast ? LogUniform(1e3, 1e6) : LogUniform(0.02, 0.5);
        flows.Add(new(from, isLast ? 0 : from + 1, rate, Uniform(0, 2)));
        if (!isLast)
            flows.Add(new(from + 1, from, rate * Uniform(0.1, 1), Uniform(0, 2)));
    }

    private sealed record Flow(int From, int To, double Rate, double Saturation);
}
