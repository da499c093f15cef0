namespace Sdgm.Tests;

/// <summary>ODEs that switch, rest or are stiff, against closed forms. The data choose solver and system.</summary>
public class OdeTests
{
    // Each system is y' = input - k y. One program serves them all, since compiling is what takes the time.
    // A second state decays so fast that the stiff method is needed, where that is the one to test.
    private const string Switched = """
        functions {
          vector change(real t, vector y, real k, real b, int system, real fast) {
            real input = 0;
            if (system == 1) input = t >= 2 && t < 2.001 ? 1000 * b : 0;
            if (system == 2) input = fmod(t, 2) > 1.9 ? b : 0;
            if (system == 3) input = abs(t - 3 * b) < 0.01;
            if (system == 4) input = b * exp(-square(100 * (t - 4)));
            if (system == 5) input = y[1] < 0.2 * b ? 3 : 1.5 * k;
            if (system == 6) input = sin(t) > 0.9999 ? b : 0;
            if (system == 7) input = t > 0 && t <= 6 ? b : 50;
            if (system == 8) input = y[1] < 0.1 * b;
            if (system == 9) input = (t - 4) * (4.01 - t) > 0 ? b : 0;
            return [input - k * y[1], -fast * y[2]]';
          }
          real infused(real k, real from, real to) { return (exp(-k * (6 - to)) - exp(-k * (6 - from))) / k; }
          real exact(real k, real b, int system) {
            real reached = -log1m(0.2 * b * k / 3) / k;
            return {
              1000 * b * infused(k, 2, 2.001),
              b * (infused(k, 1.9, 2) + infused(k, 3.9, 4) + infused(k, 5.9, 6)),
              infused(k, 3 * b - 0.01, 3 * b + 0.01),
              b * sqrt(pi()) / 100 * exp(-2 * k + square(k / 200)),
              1.5 + (0.2 * b - 1.5) * exp(-k * (6 - reached)),
              b * infused(k, asin(0.9999), pi() - asin(0.9999)),
              b * infused(k, 0, 6),
              0,
              b * infused(k, 4, 4.01)
            }[system];
          }
        }
        data { int system; int method; real tolerance; }
        parameters { vector[2] x; }
        model {
          real k = exp(x[1]) / 3;
          real b = exp(x[2]);
          vector[2] limits = [tolerance, tolerance]';
          target += ode_adjoint_tol_ctl(
            change, [0, 1]', 0, {6}, tolerance, limits, 1, limits, 1, 1, 100000, 1, 1, method, method,
            k, b, system, method == 2 ? 1e9 : 0
          )[1, 1] - exact(k, b, system);
        }
        """;

    // Each input's integral over ten days is a multiple of b, wherever a puts its switches.
    private const string Shifted = """
        functions {
          vector input(real t, vector y, real a, real b, int system) {
            if (system == 1) return [sin(2 * pi() * (t - a) / 24) > 0.5 ? b : 0]';
            if (system == 2) return [cos(2 * pi() * (t - a) / 24) > 0.99999 ? b : 0]';
            if (system == 3) return [b * fmax(0, 1 - abs(t - 30 * a) / 0.01)]';
            if (system == 4) return [b * pow(sin(pi() * (t - a) / 24), 400)]';
            return [b * exp(2000 * (cos(2 * pi() * (t - a) / 24) - 1))]';
          }
        }
        data { int system; real tolerance; }
        transformed data {
          array[5] real areas = {
            80, 240 * acos(0.99999) / pi(), 0.01, 240 * exp(lchoose(400, 200) - 400 * log(2)),
            240 * exp(log_modified_bessel_first_kind(0, 2000) - 2000)
          };
        }
        parameters { vector[2] x; }
        model {
          real b = exp(x[2]);
          target += ode_rk45_tol(
            input, [0]', 0, {240}, tolerance, tolerance, 100000, 2 * exp(x[1]), b, system
          )[1, 1] / areas[system] - b;
        }
        """;

    private const string Resting = """
        functions { vector change(real t, vector y, real k) { return 1 - k * y; } }
        data { int method; real tolerance; }
        parameters { real k; real start; }
        model {
          vector[1] limits = [tolerance]';
          target += ode_adjoint_tol_ctl(
            change, [start]', 0, {5}, tolerance, limits, 1, limits, 1, 1, 100000, 1, 1, method, method, k
          )[1, 1];
        }
        """;

    private const int Explicit = 1;
    private const int Stiff = 2;

    [Theory]
    [InlineData(1, "a brief infusion")]
    [InlineData(2, "doses by fmod")]
    [InlineData(3, "a dose whose time is a parameter")]
    [InlineData(4, "a brief bell curve")]
    [InlineData(5, "a threshold on the state")]
    [InlineData(6, "the crest of a wave")]
    [InlineData(7, "switches at both ends")]
    [InlineData(9, "a window written as a product")]
    public void TolerancesHoldAcrossASwitch(int system, string what)
    {
        foreach ((int method, double tolerance) in new[] { (Explicit, 1e-6), (Explicit, 1e-10), (Stiff, 1e-10) })
        {
            CompiledModel model = Load(Switched, Data(method, tolerance, system));
            LaneArray points = RandomPoints(2, 1, sd: 0.2);
            var gradient = new LaneArray(2);
            Lanes error = model.Evaluate(points, gradient, Wanted.ValueAndGradient);
            foreach (int lane in AllLanes)
            {
                Near(0, error[lane], tolerance, $"{what} ({model.LastRejection})");
                Near(0, gradient[0][lane], 10 * tolerance, $"{what}, by the rate");
                Near(0, gradient[1][lane], 10 * tolerance, $"{what}, by the dose");
            }

            Numerical.LanesMatchOneAtATime(model, points);
        }
    }

    [Theory]
    [InlineData(1, "a wave above a level")]
    [InlineData(2, "the crests of a wave")]
    [InlineData(3, "a triangle")]
    [InlineData(4, "a high power of a wave")]
    [InlineData(5, "the exponential of a wave")]
    public void MovingAnInputLeavesItsIntegralAlone(int system, string what)
    {
        CompiledModel model = Load(Shifted, $$"""{"system": {{system}}, "tolerance": 1e-10}""");
        foreach (int seed in Enumerable.Range(1, 5))
        {
            var gradient = new LaneArray(2);
            Lanes error = model.Evaluate(RandomPoints(2, seed, sd: 0.2), gradient, Wanted.ValueAndGradient);
            foreach (int lane in AllLanes)
            {
                Near(0, error[lane], 1e-8, $"{what} ({model.LastRejection})");
                Near(0, gradient[0][lane], 1e-6, $"{what}, by its time");
                Near(0, gradient[1][lane], 1e-8, $"{what}, by its height");
            }
        }
    }

    [Fact]
    public void ASolutionThatSticksToASwitchIsRejected()
    {
        CompiledModel model = Load(Switched, Data(Explicit, 1e-6, system: 8));
        Assert.Equal(double.NegativeInfinity, Evaluate(model, 0, 0).Value);
        Assert.Contains("sticks to a switch", model.LastRejection!.Message);
    }

    [Theory]
    [InlineData(Explicit, 1e-6, 2)]
    [InlineData(Explicit, 1e-6, 4096)]
    [InlineData(Stiff, 1e-10, 2)]
    [InlineData(Stiff, 1e-10, 4096)]
    [InlineData(Stiff, 1e-10, 1125899906842624)]
    public void AStateAtRestHasTheRightGradient(int method, double tolerance, double k)
    {
        double[] gradient = Evaluate(
            LoadForm(Resting, Data(method, tolerance), checksBounds: false),
            k,
            1 / k
        ).Gradient;
        Near((Math.Exp(-5 * k) - 1) / (k * k), gradient[0], tolerance);
        Near(Math.Exp(-5 * k), gradient[1], tolerance);
    }

    // The sine is an eigenvector of diffusion along a line.
    [Fact]
    public void ALargeStiffGradientTakesLittleMemory()
    {
        const int States = 200;
        string source = $$"""
            functions {
              vector diffusion(real t, vector y, real rate) {
                int n = size(y);
                return rate * (append_row(0, head(y, n - 1)) - 2 * y + append_row(tail(y, n - 1), 0));
              }
            }
            transformed data { vector[{{States}}] wave = sin(pi() / {{States
                + 1}} * linspaced_vector({{States}}, 1, {{States}})); }
            parameters { real rate; }
            model { target += ode_bdf(diffusion, wave, 0, {1}, 5000 * rate)[1, 50]; }
            """;
        CompiledModel model = LoadForm(source, "{}", checksBounds: false);
        long before = GC.GetAllocatedBytesForCurrentThread();
        (double value, double[] gradient) = Evaluate(model, 1);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 1 << 20, 50 << 20);

        double decay = 5000 * (2 - 2 * Math.Cos(Math.PI / (States + 1)));
        double right = Math.Sin(50 * Math.PI / (States + 1)) * Math.Exp(-decay);
        Near(right, value, 1e-10);
        Near(-decay * right, gradient[0], 1e-9);
    }

    // The reverse sweep works a step out again after the arguments' storage has been used for other solves.
    [Fact]
    public void ArgumentsThatChangeLaterKeepTheirGradient()
    {
        const string Source = """
            functions {
              vector change(real t, vector y, vector rates, array[] int pick) { return -rates[pick[1]] * y; }
            }
            parameters { vector[3] x; }
            model {
              vector[1] y = [1]';
              array[1] int pick;
              for (i in 1:3) {
                vector[4 - i] rates = exp(tail(x, 4 - i));
                pick[1] = i == 1 ? 3 : 1;
                y = ode_rk45(change, y, 0, {0.1 * i}, rates, pick)[1];
              }
              target += log(y[1]);
            }
            """;
        double[] gradient = Evaluate(LoadForm(Source, "{}", checksBounds: true), 0.5, 1, -1).Gradient;
        Near(0, gradient[0], 1e-6);
        Near(-0.2 * Math.E, gradient[1], 1e-6);
        Near(-0.4 / Math.E, gradient[2], 1e-6);
    }

    private static string Data(int method, double tolerance, int system = 0) =>
        $$"""{"method": {{method}}, "tolerance": {{tolerance}}, "system": {{system}}}""";
}
