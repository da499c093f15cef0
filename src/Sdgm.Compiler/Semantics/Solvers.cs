using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Semantics;

/// <summary>What a solver wants of the user's function.</summary>
/// <param name="Result">What it must return.</param>
/// <param name="Leading">What it takes before the arguments that are passed on.</param>
/// <param name="Adaptor">A template that gives it the form that the solver's own template calls.</param>
internal sealed record Callback(StanType Result, StanType[] Leading, string? Adaptor = null);

/// <summary>A function that takes a function. A call becomes one of a template in stdlib/.</summary>
/// <param name="Name">As the user calls it.</param>
/// <param name="Template">Takes the flags, the problem, the controls, and last the arguments passed on.</param>
/// <param name="Callback">The function that comes first.</param>
/// <param name="Problem">How many arguments then state the problem.</param>
internal sealed record Solver(string Name, string Template, Callback Callback, int Problem)
{
    /// <summary>The older interfaces pass on theta, x_r and x_i, and take any controls after those.</summary>
    public const int PassedByOlder = 3;

    public bool IsOlder { get; init; }

    /// <summary>How many of the problem's arguments Stan allows to depend on parameters. They come first.</summary>
    public int Varying { get; init; } = Problem;

    public int[] Flags { get; init; } = [];

    /// <summary>The controls, where the call gives none.</summary>
    public double[] Defaults { get; init; } = [];
}

internal static class Solvers
{
    private static readonly StanType Reals = StanType.Real.InArray();
    private static readonly Callback Slope = new(StanType.Vector, [StanType.Real, StanType.Vector]);
    private static readonly Callback OlderSlope = new(Reals, [StanType.Real, Reals], "lib_older_slope");
    private static readonly Callback Residual = new(StanType.Vector, [StanType.Vector]);
    private static readonly Callback Integrand = new(StanType.Real, [StanType.Real, StanType.Real]);
    private static readonly Callback Job = new(
        StanType.Vector,
        [StanType.Vector, StanType.Vector, Reals, StanType.Ints]
    );

    // Stan's defaults: two tolerances, and the most steps.
    private static readonly double[] Loose = [1e-6, 1e-6, 1e6];
    private static readonly double[] Tight = [1e-10, 1e-10, 1e8];
    private static readonly double[] OfNewton = [1e-3, 1e-6, 200];
    private static readonly double[] OfPowell = [1e-10, 1e-6, 1000];
    private static readonly double[] OfQuadrature = [1.4901161193847656e-8];

    public static IReadOnlyList<Solver> All { get; } =
    [
        .. Ode("rk45", isStiff: false, Loose),
        .. Ode("ckrk", isStiff: false, Loose)[..2],
        .. Ode("adams", isStiff: false, Tight),
        .. Ode("bdf", isStiff: true, Tight),
        Ode("rk45", isStiff: false, Loose)[^1] with
        {
            Name = "integrate_ode",
        },
        new("ode_adjoint_tol_ctl", "lib_adjoint_ode", Slope, Problem: 14) { Varying = 3 },
        .. Algebraic("solve_newton", "algebra_solver_newton", OfNewton),
        .. Algebraic("solve_powell", "algebra_solver", OfPowell),
        new("integrate_1d", "lib_integral", Integrand, Problem: 2) { IsOlder = true, Defaults = OfQuadrature },
        .. Integral("double_exponential"),
        .. Integral("gauss_kronrod"),
        new("map_rect", "lib_map", Job, Problem: 4) { Varying = 2 },
    ];

    public static Solver? Find(string name) => All.FirstOrDefault(solver => solver.Name == name);

    private static Solver[] Ode(string method, bool isStiff, double[] defaults)
    {
        var plain = new Solver($"ode_{method}", "lib_ode", Slope, Problem: 3)
        {
            Flags = [isStiff ? 1 : 0],
            Defaults = defaults,
        };
        Solver older = plain with
        {
            Name = $"integrate_ode_{method}",
            Template = "lib_older_ode",
            Callback = OlderSlope,
            IsOlder = true,
        };
        return [plain, WithControls(plain), older];
    }

    private static Solver[] Algebraic(string name, string olderName, double[] defaults)
    {
        var plain = new Solver(name, "lib_root_of", Residual, Problem: 1) { Defaults = defaults };
        return [plain, WithControls(plain), plain with { Name = olderName, IsOlder = true }];
    }

    private static Solver[] Integral(string rule) =>
        [
            new($"integrate_1d_{rule}", "lib_integral", Integrand, Problem: 2) { Defaults = OfQuadrature },
            new($"integrate_1d_{rule}_tol", "lib_controlled_integral", Integrand, Problem: 5) { Varying = 2 },
        ];

    private static Solver WithControls(Solver plain) =>
        plain with
        {
            Name = $"{plain.Name}_tol",
            Problem = plain.Problem + plain.Defaults.Length,
            Defaults = [],
        };
}
