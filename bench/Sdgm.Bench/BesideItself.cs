namespace Sdgm.Bench;

/// <summary>The same run in two forms, or on two kinds of processor.</summary>
internal sealed class BesideItself(Runner runner)
{
    // The first round of each fills the cache.
    private const int Rounds = 7;

    public void Formulas()
    {
        Markdown.Header("Example", "Formula, s", "By hand, s", "By hand over formula", "Verdict: formula / by hand");
        foreach (MixedExample example in MixedExample.All)
        {
            string table = runner.InRoot($"examples/{example.Name}/data.csv");
            string model = runner.InRoot($"examples/{example.Name}/model.sdgm");
            string[] formula = ["--formula", example.Formula, "--likelihood", example.Likelihood];
            Measured[] runs = Runner.FastestInTurn(
                Rounds,
                () => runner.Sdgmc(["run", .. formula, "--data", table]),
                () => runner.Sdgmc(["run", model])
            );
            Markdown.Row(
                example.Name,
                $"{runs[0].Seconds:F2}",
                $"{runs[1].Seconds:F2}",
                $"{runs[1].Seconds / runs[0].Seconds:F2}",
                $"{runs[0].Fit["verdict"]} / {runs[1].Fit["verdict"]}"
            );
        }
    }

    public void Cores(string[] quick, string[] heavy)
    {
        Markdown.Header("Case", "`run` without AVX-512, over with", "Without AVX2, over with");
        foreach (string folder in quick)
        {
            string[] command = ["run", Path.Combine(folder, "model.sdgm")];
            Measured[] runs = Runner.FastestInTurn(
                Rounds,
                () => runner.Sdgmc(command),
                () => runner.Sdgmc(command, without: "AVX512"),
                () => runner.Sdgmc(command, without: "AVX2")
            );
            Markdown.Row(
                Path.GetFileName(folder),
                $"{runs[1].Seconds / runs[0].Seconds:F2}",
                $"{runs[2].Seconds / runs[0].Seconds:F2}"
            );
        }

        Markdown.Header("Case", "`sample` on one thread, s", "One thread over two", "Serial share");
        foreach (string folder in quick.TakeLast(1).Concat(heavy.Skip(1).SkipLast(1)))
        {
            string[] command = ["sample", Path.Combine(folder, "model.sdgm"), "--no-draws-file"];
            Measured[] runs = Runner.FastestInTurn(
                2,
                () => runner.Sdgmc(command, cores: 2),
                () => runner.Sdgmc(command, threads: 2)
            );

            // By Amdahl's law.
            double gain = runs[0].Seconds / runs[1].Seconds;
            Markdown.Row(Path.GetFileName(folder), $"{runs[0].Seconds:F1}", $"{gain:F2}", $"{2 / gain - 1:F2}");
        }
    }
}
