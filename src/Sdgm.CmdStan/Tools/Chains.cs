using Sdgm.CmdStan.Protocol;
using SdgmLang;

namespace Sdgm.CmdStan.Tools;

/// <summary>The draws in the Stan CSV files that a tool is given, one chain in each.</summary>
internal sealed class Chains
{
    public Chains(IReadOnlyList<string> paths)
    {
        if (paths.Count == 0)
            throw new CallException("at least one Stan CSV file is needed");

        Files = [.. paths.Select(path => new DrawsFile(path))];
        Fit = Files is [{ IsVariational: true } only]
            ? DrawsFile.ReadRows(only.Path, skipsFirstRow: true)
            : SavedFit.OpenCsv(paths);
    }

    public DrawsFile[] Files { get; }

    public SavedFit Fit { get; }

    /// <summary>The draws in each chain.</summary>
    public int Length => Fit.DrawCount / Files.Length;

    /// <summary>What the files say against their own fit, and any that lacks draws.</summary>
    public IEnumerable<string> Complaints =>
        Files
            .Where(file => file.DeclaredDraws > Length)
            .Select(file => $"{file.Path} is cut short: it has {Length} of its {file.DeclaredDraws} draws.")
            .Concat(Files.SelectMany(file => file.Complaints))
            .Distinct();

    /// <summary>The draws of one column, chain by chain.</summary>
    public double[][] Of(string name)
    {
        double[] draws = Fit.Draws(name);
        double[] DrawsOf(int chain) => [.. Enumerable.Range(0, Length).Select(i => draws[i * Files.Length + chain])];
        return [.. Enumerable.Range(0, Files.Length).Select(DrawsOf)];
    }
}
