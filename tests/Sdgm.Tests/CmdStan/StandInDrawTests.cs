using System.Text.Json.Nodes;

namespace Sdgm.Tests;

/// <summary>The stand-in's methods that make draws.</summary>
public class StandInDrawTests
{
    // One draw in 44 fails the check of normal_rng.
    private const string Program = """
        parameters { real mu; cholesky_factor_corr[2] L; }
        model { mu ~ std_normal(); L ~ lkj_corr_cholesky(2); }
        generated quantities { int big = 1234567890; real twice = 2 * mu; real y = normal_rng(0, mu + 2); }
        """;

    private const string WithoutParameters = "generated quantities { real y = normal_rng(0, 1); }";

    [Theory]
    [InlineData("sample num_samples=200")]
    [InlineData("sample num_samples=200 id=2")]
    [InlineData("variational")]
    [InlineData("sample algorithm=fixed_param init=@low.json")]
    public void AFailedCheckReachesBothStreamsAndTheFile(string method)
    {
        using var model = new StandInFolder(Program);
        model.Write("low.json", """{"mu": -3}""");
        var answer = model.Call(method);
        Assert.Equal(0, answer.Code);
        Assert.Matches("(?m)^Examine this: .*normal_rng", answer.Errors);
        Assert.Contains("normal_rng", answer.Output);
        Assert.Contains("normal_rng", model.Key("sdgm_warning_1"));
        Assert.Contains("normal_rng", model.Tool("diagnose @out.csv").Output);
    }

    [Theory]
    [InlineData("sample num_samples=200 adapt delta=0.99 init=0", "delta 0.99; init 0")]
    [InlineData("sample algorithm=fixed_param num_samples=2 save_warmup=1", "save_warmup 1")]
    [InlineData("variational algorithm=meanfield eta=0.1", "algorithm meanfield; eta 0.1")]
    [InlineData("optimize algorithm=newton", "algorithm newton")]
    [InlineData("diagnose thin=2", "thin 2")]
    public void ASettingThatIsNotUsedIsNamed(string method, string unused)
    {
        using var model = new StandInFolder(Program);
        Assert.Contains($"does not use: {unused}.", model.Call(method).Errors);
        Assert.Equal(unused, model.Key("sdgm_unused"));
    }

    [Fact]
    public void AChainStatesOnlyWhatWasUsed()
    {
        using var model = new StandInFolder(Program);
        model.Call("sample num_samples=200 adapt save_metric=1 output save_cmdstan_config=1");
        Assert.All(["delta", "init", "stepsize", "num_threads"], name => Assert.Null(model.Key(name)));
        Assert.Equal("num_warmup; max_depth; metric", model.Key("sdgm_placeholders"));
        Assert.Contains("# 1, 1", model.Lines());

        JsonNode metric = JsonNode.Parse(File.ReadAllText(model["out_metric.json"]))!;
        Assert.Equal("[1,1]", metric["inv_metric"]!.ToJsonString());
        Assert.Equal(double.Parse(model.Key("Step size")!), (double)metric["stepsize"]!);
        JsonNode sample = JsonNode.Parse(File.ReadAllText(model["out_config.json"]))!["method"]!["sample"]!;
        Assert.Equal("hmc", (string)sample["algorithm"]!["value"]!);
        Assert.False((bool)sample["save_warmup"]!);
    }

    [Fact]
    public void ThinningKeepsTheFirstRowOfEachKindAndThenOneInSoMany()
    {
        using var model = new StandInFolder(Program);
        const string Call = "sample num_warmup=4 num_samples=7 save_warmup=1";
        model.Call(Call);
        double[] all = model.Column("mu");
        model.Call($"{Call} thin=3");
        Assert.Equal([all[0], all[3], all[4], all[7], all[10]], model.Column("mu"));
        Assert.Equal(3, model.Lines().SkipWhile(line => line[0] == '#').TakeWhile(line => line[0] != '#').Count());
    }

    [Theory]
    [InlineData("sample num_samples=20 id=3")]
    [InlineData("variational output_samples=20")]
    public void DrawsHaveTheDigitsThatAreAskedFor(string method)
    {
        using var model = new StandInFolder(Program);
        model.Call(method);
        double[] usual = model.Column("mu")[1..];
        model.Call($"{method} sig_figs=17");
        double[] exact = model.Column("mu")[1..];
        Assert.Equal(exact.Select(mu => 2 * mu), model.Column("twice")[1..]);
        Assert.Equal(usual, exact.Select(mu => double.Parse($"{mu:G8}")));
        Assert.NotEqual(usual, exact);

        model.Call($"{method} sig_figs=3");
        Assert.Equal(exact.Select(mu => double.Parse($"{mu:G3}")), model.Column("mu")[1..]);
        Assert.All(model.Texts("big"), text => Assert.Equal("1234567890", text));
    }

    [Fact]
    public void AVariationalFileHasTheKeysThatClientsReadAndStartsWithAValidPoint()
    {
        using var model = new StandInFolder(Program);
        model.Call("variational");
        Assert.Equal(
            "algorithm; grad_samples; elbo_samples; eta; tol_rel_obj; eval_elbo",
            model.Key("sdgm_placeholders")
        );
        Assert.Equal($"{new FitOptions().Iterations}", model.Key("iter"));
        Near(1, Math.Pow(model.Column("L.2.1")[0], 2) + Math.Pow(model.Column("L.2.2")[0], 2), 1e-7);
        Assert.InRange(model.Column("mu")[0], -0.1, 0.1);
    }

    [Theory]
    [InlineData("sample num_samples=20 num_warmup=10 save_warmup=1", 30)]
    [InlineData("variational output_samples=20", 21)]
    public void EveryRowOfAFitGetsItsQuantities(string method, int rows)
    {
        using var model = new StandInFolder(Program);
        model.Call($"{method} sig_figs=17");
        Assert.Equal(0, model.Call("generate_quantities fitted_params=@out.csv file=@gq.csv sig_figs=17").Code);
        Assert.Equal(rows, model.Column("twice", "gq.csv").Length);
        Assert.Equal(model.Column("mu").Select(mu => 2 * mu), model.Column("twice", "gq.csv"));
    }

    [Fact]
    public void OnlyAFailedCheckMakesCmdstanpyRaiseAfterGeneratingQuantities()
    {
        using var model = new StandInFolder(Program);
        const string Header = "mu,L.1.1,L.2.1,L.1.2,L.2.2\n";
        model.Write("fit.csv", $"{Header}0,1,0,0,1\n");
        Assert.StartsWith("Note: ", model.Call("generate_quantities fitted_params=@fit.csv thin=2").Errors);
        model.Write("fit.csv", $"{Header}-3,1,0,0,1\n");
        Assert.StartsWith("Examine this: ", model.Call("generate_quantities fitted_params=@fit.csv").Errors);
        model.Write("fit.csv", $"# a comment\n{Header}0,1\n");
        Assert.Contains($"{model["fit.csv"]}:3", model.Call("generate_quantities fitted_params=@fit.csv").Errors);
    }

    [Fact]
    public void TheFileOfDynamicsHasPositionsAndGradientsOfThePotential()
    {
        using var model = new StandInFolder(Program);
        model.Call("sample num_samples=200 output diagnostic_file=@d.csv");
        Assert.Equal(model.Column("mu"), model.Column("mu", "d.csv"));
        Assert.Equal(model.Column("mu"), model.Column("g_mu", "d.csv"));
        Assert.All(model.Column("p_mu", "d.csv"), momentum => Assert.Equal(double.NaN, momentum));
    }

    [Fact]
    public void AProgramWithoutParametersHasTheColumnsOfHmcUnlessItIsFixed()
    {
        using var model = new StandInFolder(WithoutParameters);
        model.Call("sample num_samples=10 num_warmup=5 save_warmup=1 thin=2 adapt save_metric=1");
        Assert.Equal(new double[3 + 5], model.Column("divergent__"));
        Assert.Equal(8, model.Column("y").Distinct().Count());
        Assert.Equal("nan", model.Key("Step size"));
        Assert.True(File.Exists(model["out_metric.json"]));

        model.Call("sample num_samples=10 algorithm=fixed_param");
        Assert.Contains("lp__,accept_stat__,y", model.Lines());
    }

    [Theory]
    [InlineData("laplace mode=@m")]
    [InlineData("pathfinder num_paths=4 init=a,b,c,d")]
    public void ARefusalSaysWhatToCallWhereEachClientLooks(string method)
    {
        using var model = new StandInFolder();
        var answer = model.Call(method);
        Assert.Equal(1, answer.Code);
        Assert.Matches("^Error: .*call variational.*call sample", answer.Errors);
        Assert.Matches("refresh = 100\n\n.*call variational", answer.Output);
    }

    [Fact]
    public void TheRefusalOfLaplaceIsAnIndexThatCmdstanpyQuotes()
    {
        using var model = new StandInFolder();
        model.Call("laplace");
        Assert.Matches(@"^\w+\.(?=.*variational)[^,.:]{1,190}$", model.Lines().Single());
    }

    [Theory]
    [InlineData("sample save_warmup=yes", "save_warmup must be true, false, 1 or 0")]
    [InlineData("sample seed=1.5", "seed must be a whole number")]
    [InlineData("sample sig_figs=19", "sig_figs must be a whole number from -1 to 18")]
    [InlineData("sample num_samples=2000000000", "at most 268435455 iterations")]
    [InlineData("sample file=@none/out.csv", "its folder does not exist")]
    [InlineData("generate_quantities fitted_params=@m file=@m", "which is an input")]
    [InlineData("diagnose init=-1", "a radius of at least zero")]
    [InlineData("method=simple", "there is no method simple")]
    public void AWrongCallIsNamed(string words, string message)
    {
        using var model = new StandInFolder(Program);
        var answer = model.Call(words);
        Assert.Equal(1, answer.Code);
        Assert.Matches($"^Error: .*{message}", answer.Errors);
    }
}
