namespace Sdgm.Tests;

/// <summary>Each solver against a closed form, in value and gradient.</summary>
public class SolverTests
{
    private const string Functions = """
        functions {
          vector spring(real t, vector y, real w) { return [y[2], -square(w) * y[1]]'; }
          vector follower(real t, vector y, real rate, real w) { return -rate * (y - cos(w * t)) - w * sin(w * t); }
          vector explosion(real t, vector y) { return square(y); }
          array[] real decay(real t, array[] real y, array[] real theta, array[] real x_r, array[] int x_i) {
            return {-theta[1] * x_r[1] * x_i[1] * y[1]};
          }
          vector kinetics(real t, vector y, real k) {
            real first = -k * y[1] + 1e4 * y[2] * y[3];
            return [first, -first - 3e7 * square(y[2]), 3e7 * square(y[2])]';
          }
          vector roots(vector y, real a, real b) { return [y[1] ^ 3 - a, y[1] * y[2] - b]'; }
          vector flat(vector y, real a) { return atan(y - a); }
          vector rootless(vector y) { return square(y) + 1; }
          vector older(vector y, vector theta, array[] real x_r, array[] int x_i) { return exp(y) - theta * x_r[1]; }
          real bell(real x, real xc, array[] real theta, array[] real x_r, array[] int x_i) {
            return exp(normal_lpdf(x | theta[1], theta[2]));
          }
          real pole(real x, real xc, real a) { return (x > 0.5 ? xc : 1 - x) ^ (a - 1); }
          real drifting(real v, real xc, real mean, real sd) {
            return exp(wiener_lpdf(1 | 1.5, 0.2, 0.4, v) + normal_lpdf(v | mean, sd));
          }
          real starting(real w, real xc, real v) { return exp(wiener_lpdf(1 | 1.5, 0.2, w, v, 0.3)); }
          real passing(real y, real xc, real v) { return exp(wiener_lpdf(y | 1.5, 0.2, 0.4, v)); }
          real passed(real tau, real xc, real v) { return exp(wiener_lcdf_unnorm(1, 1.5, tau, 0.4, v)); }
          real delayed(real tau, real xc, real v) { return exp(wiener_lpdf(1 | 1.5, tau, 0.4, v)); }
          vector job(vector shared, vector own, array[] real x_r, array[] int x_i) {
            return rep_vector(shared[1] * own[1] * x_r[1], x_i[1]);
          }
        }
        """;

    private const string Oscillation = "b * cos(3 * a)";

    [Theory]
    [InlineData("ode_rk45(spring, [b, 0]', 0, {1, 3}, a)[2, 1]", Oscillation, 1e-6)]
    [InlineData("ode_ckrk(spring, [b, 0]', 0, {1, 1, 3}, a)[3, 1]", Oscillation, 1e-6)]
    [InlineData("ode_adams(spring, [b, 0]', 0, {3}, a)[1, 1]", Oscillation, 1e-10)]
    [InlineData("ode_bdf(spring, [b, 0]', 0, {3}, a)[1, 1]", Oscillation, 1e-9)]
    [InlineData("ode_rk45_tol(spring, [b, 0]', 0, {3}, 1e-3, 1e-3, 100, a)[1, 1]", Oscillation, 1e-3)]
    [InlineData("ode_ckrk_tol(spring, [b, 0]', 0, {3}, 1e-9, 1e-9, 1000, a)[1, 1]", Oscillation, 1e-9)]
    [InlineData("ode_adams_tol(spring, [1, 0]', -a, {b}, 1e-9, 1e-9, 1000, 2)[1, 1]", "cos(2 * (a + b))", 1e-9)]
    [InlineData("ode_bdf_tol(follower, [b]', 0, {2}, 1e-8, 1e-8, 500, 1e7 * b, a)[1, 1]", "cos(2 * a)", 1e-7)]
    [InlineData(
        "ode_adjoint_tol_ctl(spring, [b, 0]', 0, {3}, 1e-8, [1e-8, 1e-8]', 1e-8, [1e-8, 1e-8]', 1e-8, 1e-8, "
            + "1000, 10, 1, 2, 2, a)[1, 1]",
        Oscillation,
        1e-7
    )]
    [InlineData("ode_rk45_tol(follower, [1]', 0, {2}, 1e-6, 1e-6, 500, 1e3 * b ^ 20, a)[1, 1]", "cos(2 * a)", 1e-6)]
    [InlineData("integrate_ode(decay, {b}, 0, {1}, {a}, {0.5}, {3})[1, 1]", "b * exp(-1.5 * a)", 1e-6)]
    [InlineData("integrate_ode_rk45(decay, {b}, 0, {1}, {a}, {1}, {1}, 1e-9, 1e-9, 1e3)[1, 1]", "b * exp(-a)", 1e-9)]
    [InlineData("integrate_ode_adams(decay, {b}, 0, {1}, {a}, {1}, {1})[1, 1]", "b * exp(-a)", 1e-10)]
    [InlineData("integrate_ode_bdf(decay, {b}, 0, {1}, {a}, {1}, {1})[1, 1]", "b * exp(-a)", 1e-10)]
    [InlineData("solve_newton(roots, [3, 0]', a, b)[2]", "b / cbrt(a)", 1e-10)]
    [InlineData("solve_powell(flat, [20]', a * b)[1]", "a * b", 1e-10)]
    [InlineData("solve_newton_tol(roots, [3, 0]', 1e-3, 1e-9, 50, a, b)[1]", "cbrt(a)", 1e-10)]
    [InlineData("solve_powell_tol(roots, [3, 0]', 1e-9, 1e-9, 50, a, b)[1]", "cbrt(a)", 1e-10)]
    [InlineData("algebra_solver(older, [0]', [a]', {3}, {0})[1]", "log(3 * a)", 1e-10)]
    [InlineData("algebra_solver_newton(older, [0]', [a]', {3}, {0}, 1e-3, 1e-9, 50)[1]", "log(3 * a)", 1e-10)]
    [InlineData("integrate_1d(bell, -a, b, {0.3, a}, {0}, {0})", "Phi((b - 0.3) / a) - Phi((-a - 0.3) / a)", 1e-8)]
    [InlineData("integrate_1d(bell, a, positive_infinity(), {b, 1}, {0}, {0}, 1e-10)", "Phi(b - a)", 1e-9)]
    [InlineData("integrate_1d(bell, negative_infinity(), -a, {b, 2}, {0}, {0})", "Phi((-a - b) / 2)", 1e-8)]
    [InlineData("integrate_1d(bell, negative_infinity(), positive_infinity(), {a, b}, {0}, {0})", "1", 1e-8)]
    [InlineData("integrate_1d_double_exponential(pole, 0, 1, a / 3)", "3 / a", 1e-8)]
    [InlineData("integrate_1d_double_exponential_tol(pole, 0, 1, 1e-9, 0, 15, a)", "1 / a", 1e-9)]
    [InlineData("integrate_1d_gauss_kronrod(pole, 0, 1, a)", "1 / a", 1e-8)]
    [InlineData("integrate_1d_gauss_kronrod_tol(pole, 0, 1, 1e-9, 0, 15, a)", "1 / a", 1e-9)]
    [InlineData(
        "integrate_1d_gauss_kronrod(drifting, -30, 30, a, b)",
        "exp(wiener_lpdf(1 | 1.5, 0.2, 0.4, a, b))",
        1e-8
    )]
    [InlineData(
        "integrate_1d_gauss_kronrod(starting, 0.3, 0.5, a)",
        "0.2 * exp(wiener_lpdf(1 | 1.5, 0.2, 0.4, a, 0.3, 0.2, 0))",
        1e-8
    )]
    [InlineData(
        "integrate_1d_gauss_kronrod(delayed, 0.2, 0.5, a)",
        "0.3 * exp(wiener_lpdf(1 | 1.5, 0.2, 0.4, a, 0, 0, 0.3))",
        1e-8
    )]
    [InlineData(
        "integrate_1d_gauss_kronrod(passing, 0.201, 1, a)",
        "exp(wiener_lcdf_unnorm(1, 1.5, 0.2, 0.4, a))",
        1e-8
    )]
    [InlineData(
        "integrate_1d_gauss_kronrod(passed, 0.2, 0.5, a)",
        "0.3 * exp(wiener_lcdf_unnorm(1, 1.5, 0.2, 0.4, a, 0, 0, 0.3))",
        1e-8
    )]
    [InlineData(
        "exp(wiener_lcdf_unnorm(1, b, 0.2, 0.4, a, 0, 0, 0.9))"
            + " + exp(wiener_lccdf_unnorm(1, b, 0.2, 0.4, a, 0, 0, 0.9))",
        "expm1(-0.8 * a * b) / expm1(-2 * a * b)",
        1e-8
    )]
    [InlineData("[1, 2, 4] * map_rect(job, [a]', {[b]', [1]'}, {{3}, {5}}, {{1}, {2}})", "3 * a * b + 30 * a", 1e-13)]
    public void ItMatchesTheClosedForm(string call, string closedForm, double tolerance)
    {
        CompiledModel model = Load(Program($"{call} - ({closedForm})"));
        LaneArray points = RandomPoints(2, 1, sd: 0.3);
        var gradient = new LaneArray(2);
        Lanes error = model.Evaluate(points, gradient, Wanted.ValueAndGradient);
        foreach (int lane in AllLanes)
        {
            Near(0, error[lane], tolerance, $"the value ({model.LastRejection})");
            Near(0, gradient[0][lane], 10 * tolerance, "the slope in a");
            Near(0, gradient[1][lane], 10 * tolerance, "the slope in b");
        }

        Numerical.LanesMatchOneAtATime(model, points);
        Near(0, Outputs(model, 0.1, 0.2)["r"], tolerance, "as an output");
    }

    // Robertson's reactions at t = 40, as Hairer and Wanner give them.
    [Fact]
    public void AStiffSystemTakesFewSteps()
    {
        CompiledModel model = Load(
            Program("ode_bdf_tol(kinetics, [1, 0, 0]', 0, {40}, 1e-8, 1e-12, 300, a / 25)[1, 1]")
        );
        Near(0.7158270687, Evaluate(model, 0, 0).Value, 1e-8);
        Numerical.GradientMatches(model, RandomPoints(2, 1, sd: 0.1), 1e-5);
    }

    [Theory]
    [InlineData("ode_rk45(explosion, [a]', 0, {2})[1, 1]", "ode_rk45: the step size fell to nothing")]
    [InlineData("ode_rk45_tol(spring, [a, 0]', 0, {2}, 1e-6, 1e-6, 100, 1e3)[1, 1]", "the steps ran out")]
    [InlineData("ode_bdf(explosion, [a]', 0, {0.2, 0.1 * b})[1, 1]", "must be in order")]
    [InlineData("solve_newton(rootless, [a]')[1]", "found no root")]
    [InlineData("integrate_1d_double_exponential(pole, 0, 1, a - 1)", "did not reach its tolerance")]
    public void AFailureRejectsTheDrawAndSaysWhy(string call, string cause)
    {
        CompiledModel model = Load(Program(call));
        Assert.Equal(double.NegativeInfinity, Evaluate(model, 0, 0).Value);
        Assert.Contains(cause, model.LastRejection!.Message);
    }

    [Theory]
    [InlineData("ode_rk45(spring, [b[i, 1], 0]', 0, {1, 2}, w + b[i, 2])[2, 1]")]
    [InlineData("ode_bdf(spring, [b[i, 1], 0]', 0, {1, 2}, w + b[i, 2])[2, 1]")]
    [InlineData("solve_newton(roots, [1, 1]', exp(b[i, 1]), w + b[i, 2])[2]")]
    [InlineData("integrate_1d(bell, 0, 1, {w + b[i, 1], exp(b[i, 2])}, {0}, {0})")]
    [InlineData("eigenvalues_sym([[b[i, 1], w], [w, b[i, 2]]])[1]")]
    public void EachSubjectIsItsOwnBlock(string mean)
    {
        string source = $$"""
            {{Functions}}
            parameters { real w; array[30] vector[2] b; }
            model { for (i in 1:30) { b[i] ~ std_normal(); sin(i) ~ normal({{mean}}, 1); } }
            """;
        ModelStructure structure = Bind(source).Structure;
        Assert.Equal(["w"], structure.Globals);
        Assert.Equal(Enumerable.Repeat(2, 30), structure.Blocks.Select(block => block.Count));
        Assert.Empty(structure.Warnings);
    }

    [Theory]
    [InlineData("ode_rk45(spring, [a, 0, 0]', 0, {1}, b)[1, 1]", "ode_rk45: the sizes 2 and 3 must match")]
    [InlineData("solve_newton(roots, [1, 1, 1]', a, b)[1]", "solve_newton: the sizes 2 and 3 must match")]
    public void AResultOfTheWrongSizeIsAnError(string call, string cause) =>
        Assert.Contains(cause, Failure(() => Bind(Program(call)).Evaluate([0, 0])));

    private static string Program(string result) =>
        $$"""
            {{Functions}}
            parameters { vector[2] x; }
            transformed parameters { real a = exp(x[1]); real b = exp(x[2]); real r = {{result}}; }
            model { target += r; }
            """;
}
