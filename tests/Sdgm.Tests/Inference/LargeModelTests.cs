using System.Text.Json;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using Sdgm.Inference.Plan;
using Sdgm.Inference.Transports;
using Sdgm.Results;
using Sdgm.Runtime.Threads;

namespace Sdgm.Tests;

public class LargeModelTests
{
    [Fact]
    public void TwoThreadsGiveWhatOneDoes()
    {
        var random = new Random(3);
        double[] y = [.. Enumerable.Range(0, 8000).Select(_ => Normal.Sample(random, 2, Math.Sqrt(2)))];
        List<string> printed = [];
        BoundModel posterior = Model
            .Compile(
                """
                data { int N; vector[N] y; }
                transformed data { print("bound"); }
                parameters { real mu; vector[N] b; }
                model { b ~ normal(mu, 1); y ~ normal(b, 1); }
                generated quantities { real fresh = normal_rng(mu, 1); }
                """
            )
            .Bind(new ModelData().Set("y", y), print: printed.Add);
        FitResult one = posterior.Fit(new() { Threads = 1 });
        FitResult two = posterior.Fit(new() { Threads = 2 });
        Assert.Equal(one.Draws("fresh"), two.Draws("fresh"));
        Assert.Equal(one.Draws("fresh"), posterior.Fit(new() { Threads = 7 }).Draws("fresh"));
        Assert.Equal(1000, two.Draws("fresh").Distinct().Count());
        Assert.Equal(["bound"], printed);
        Near(0, (two["mu"].Mean - y.Average()) / Math.Sqrt(2.0 / y.Length), 0.12);
        Near(1, two["mu"].Sd / Math.Sqrt(2.0 / y.Length), 0.08);
        Assert.Equal(Verdict.Good, two.Verdict);
    }

    [Fact]
    public void ASampleIsTheSameOnAnyNumberOfThreads()
    {
        BoundModel posterior = Example("epilepsy");
        double[] DrawsOn(int threads) => posterior.Sample(new() { Threads = threads }).Draws("beta[1]");
        double[] alone = DrawsOn(1);
        Assert.Equal(alone, DrawsOn(2));
        Assert.Equal(alone, DrawsOn(7));
    }

    [Fact]
    public void ALongSeriesDoesNotStartWithItsVolatilityAtZero()
    {
        BoundModel posterior = SimulatedVolatility(10_000);
        Assert.All(Enumerable.Range(1, 6), seed =>
        {
            var options = new InferenceOptions(Family.Default, new(seed), Draws: 1)
            {
                Tuning = new() { Off = Mechanisms.SecondWorker },
            };
            using var job = new Job(posterior.Compiled, posterior.Structure.Inner, options, []);
            Start start = new ModeFinder(job).Find();
            Near(0.95, MathNet.Numerics.SpecialFunctions.Logistic(start.Gaussian.Mean[^1]), 0.02);
        });
    }

    [Fact]
    public void ALongSeriesDoesNotWaitForItsJitterToEnd()
    {
        FitResult fit = SimulatedVolatility(50_000).Fit(new() { Iterations = 2500 });
        Assert.True(fit.Converged);
        Assert.All(new[] { (fit["sigma"], 0.15), (fit["kappa"], -0.3), (fit["phi"], 0.95) }, global =>
            Near(0, (global.Item1.Mean - global.Item2) / global.Item1.Sd, 3)
        );
    }

    [Fact]
    public void AFailureOnAnotherThreadReachesTheCaller()
    {
        using var team = new Team(3);
        Assert.Throws<InferenceException>(() => team.Run(3, (unit, _) =>
            {
                if (unit == 2)
                    throw new InferenceException("failed");
            }));
        int[] done = new int[20];
        team.Run(done.Length, (unit, _) => done[unit]++);
        Assert.All(done, times => Assert.Equal(1, times));
    }

    [Fact]
    public void CrossedEffectsTooDenseToKeepAreStillRight()
    {
        const int Rows = 36_000;
        const int Levels = 700;
        var random = new Random(5);
        int[] Factor() => [.. Enumerable.Range(0, Rows).Select(_ => random.Next(Levels) + 1)];
        int[] first = Factor();
        int[] second = Factor();
        double[] y =
        [
            .. first.Select((level, i) => Normal.Sample(random, 3 + Math.Sin(level) + Math.Cos(second[i]), 1)),
        ];
        BoundModel posterior = Model
            .Compile(
                """
                data { int N; array[N] int i, j; vector[N] y; }
                parameters { vector[700] a, b; real mu; }
                model { a ~ std_normal(); b ~ std_normal();
                  y ~ normal(mu + a[i] + b[j], 1); }
                """
            )
            .Bind(new ModelData().Set("i", first).Set("j", second).Set("y", y));
        Assert.StartsWith("model.sdgm:4: the links that this line makes", Assert.Single(posterior.Structure.Warnings));
        Assert.Equal(
            first.Zip(second).Distinct().Count(),
            JsonDocument
                .Parse(posterior.Structure.Render(GraphFormat.Json))
                .RootElement.GetProperty("dropped_edges")
                .GetInt32()
        );

        // The posterior is Gaussian, so dense algebra gives it exactly.
        Matrix<double> precision = CreateMatrix.DenseDiagonal(2 * Levels + 1, 2 * Levels + 1, i =>
            i < 2 * Levels ? 1.0 : 0
        );
        Vector<double> shift = CreateVector.Dense<double>(2 * Levels + 1);
        for (int row = 0; row < Rows; row++)
        {
            int[] terms = [first[row] - 1, Levels + second[row] - 1, 2 * Levels];
            foreach (int term in terms)
            {
                shift[term] += y[row];
                foreach (int other in terms)
                    precision[term, other]++;
            }
        }

        var factor = precision.Cholesky();
        FitResult fit = posterior.Fit();
        Assert.True(fit.Converged);
        foreach (int position in (int[])[0, Levels, 2 * Levels])
        {
            double sd = Math.Sqrt(
                factor.Solve(CreateVector.Dense(shift.Count, i => i == position ? 1.0 : 0))[position]
            );
            Near(0, (fit.Summaries[position].Mean - factor.Solve(shift)[position]) / sd, 0.15);
            Near(1, fit.Summaries[position].Sd / sd, 0.12);
        }
    }

    [Theory]
    [InlineData("parameters { vector[900000000] b; }", 1000, "900,000,000 parameters, and the limit is 5,000,000")]
    [InlineData("parameters { vector[1000000] b; } model { b ~ std_normal(); }", 1000, "this fit needs about")]
    [InlineData("parameters { real b; } model { b ~ std_normal(); }", 2_000_000_000, "ask for fewer draws")]
    public void WhatCannotFitIsRefusedWithTheEstimate(string source, int draws, string cause)
    {
        using var folder = new Folder();
        folder.Write("model.sdgm", source);
        (int code, _, string errors) = folder.Run($"run --draws {draws}", ("DOTNET_GCHeapHardLimit", "0x40000000"));
        Assert.Equal(3, code);
        Assert.Contains(cause, errors);
    }

    private static BoundModel SimulatedVolatility(int steps)
    {
        var random = new Random(1);
        double state = 0;
        double[] y =
        [
            .. Enumerable
                .Range(0, steps)
                .Select(_ =>
                {
                    state = Normal.Sample(random, 0.95 * state, 1);
                    return Normal.Sample(random, 0, Math.Exp(0.15 * state - 0.3));
                }),
        ];
        return Model
            .CompileFile(Path.Combine(Root, "examples", "volatility", "model.sdgm"))
            .Bind(new ModelData().Set("y", y));
    }
}
