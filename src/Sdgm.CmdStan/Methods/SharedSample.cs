using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Sdgm.CmdStan.Protocol;
using SdgmLang;

namespace Sdgm.CmdStan.Methods;

/// <summary>
/// One chain of a sample. A sample always has eight, and a client starts a process for each chain. So the first makes
/// them all, and leaves them in the cache under a hash of all that they depend on.
/// </summary>
internal sealed class SharedSample : IDisposable
{
    public const int Chains = 8;

    private readonly ModelCall call;
    private readonly BoundModel posterior;
    private readonly ChainRows rows;
    private readonly StreamReader chain;

    public SharedSample(ModelCall call, BoundModel posterior, ChainRows rows, int id, ChainCache cache)
    {
        this.call = call;
        this.posterior = posterior;
        this.rows = rows;
        if (rows.Iterations > int.MaxValue / Chains)
            throw new CallException($"a chain can have at most {int.MaxValue / Chains} iterations");

        // Ids 1 to 8 share the first sample, 9 to 16 the second, and so on.
        (long numberOfSample, long index) = Math.DivRem((long)id + Chains - 1, Chains);
        FitOptions options = call.OptionsFor(id, (int)numberOfSample) with
        {
            Draws = Chains * Math.Max((int)rows.Iterations, 1),
        };
        chain = cache.Open(NameOf(options, call.Files.Init(id)), (int)index, store => Make(options, store));
        Report = Report.FromLine(chain.ReadLine()!);
        StepSize = double.Parse(chain.ReadLine()!, CultureInfo.InvariantCulture);
    }

    /// <summary>On all eight chains, before thinning.</summary>
    public Report Report { get; }

    public double StepSize { get; }

    /// <summary>From the names of the columns to the last row. They can be read once.</summary>
    public IEnumerable<string> Lines()
    {
        while (chain.ReadLine() is { } line)
            yield return line;
    }

    public void Dispose() => chain.Dispose();

    private string NameOf(FitOptions options, string? initFile)
    {
        DateTime built = Directory.GetFiles(AppContext.BaseDirectory, "Sdgm*.dll").Max(File.GetLastWriteTimeUtc);
        string settings = $"{built.Ticks} {call.Settings.Seed} {options.Seed} {rows} {call.Digits}";
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes($"{settings} {call.Script.FileName}\n{call.Script.Program}"));
        foreach (string? file in (string?[])[call.Files.Data, initFile])
        {
            using Stream content = file is null ? Stream.Null : File.OpenRead(file);
            hash.AppendData(SHA256.HashData(content));
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    private void Make(FitOptions options, ChainCache.Store store)
    {
        FitResult fit = posterior.Sample(options);
        string report = Report.Of(fit).ToLine();
        using var files = new FitFiles(fit, call);
        for (int index = 0; index < Chains; index++)
            store(index, Thinned(files, index).Prepend(report));
    }

    /// <summary>The step size, and then the lines that the chain's file is to have.</summary>
    private IEnumerable<string> Thinned(FitFiles files, int index)
    {
        IEnumerable<string> lines = files.Lines($"draws-{index + 1}.csv");
        string header = lines.First();
        string stepSize = lines
            .First(line => line.StartsWith(ChainRows.StepSizeLabel, StringComparison.Ordinal))
            .Replace(ChainRows.StepSizeLabel, "");
        IEnumerable<string> kept = lines
            .Skip(1)
            .Where(line => !CsvText.IsComment(line))
            .Index()
            .Where(row => rows.IsWritten(row.Index))
            .Select(row => files.WithDigits(header, row.Item, draw: row.Index * Chains + index));
        return rows.WithAdaptation(kept, stepSize, posterior.Dimension).Prepend(header).Prepend(stepSize);
    }
}
