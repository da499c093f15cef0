using Sdgm.CmdStan.Protocol;

namespace Sdgm.CmdStan.Methods;

/// <summary>
/// What a method made for one chain. Every method ends by delivering one, so none can keep back a warning or drop a
/// setting in silence.
/// </summary>
/// <param name="Keys">The method's own.</param>
/// <param name="Lines">From the names of the columns on.</param>
/// <param name="Warnings">Of the data, and of the method.</param>
internal sealed record Outcome(IReadOnlyList<Key> Keys, IEnumerable<string> Lines, IEnumerable<string> Warnings)
{
    /// <summary>For a method that has a verdict.</summary>
    public Report? Report { get; init; }

    /// <summary>Why the method has no use for some settings.</summary>
    public string Tuning { get; init; } = "sdgmc stands in for CmdStan here";

    /// <summary>Writes the chain's files and tells the client. Call it once every setting has been read.</summary>
    public void Deliver(ModelCall call, int id)
    {
        bool savesConfig = call.Settings.Flag("save_cmdstan_config");
        string[] warnings = [.. Warnings.Concat(Report?.Warnings ?? []).Distinct()];
        string? profileNote = SideFiles.WriteEmptyProfile(call);
        Key[] head = [.. Head(call, id, warnings)];
        File.WriteAllLines(call.Files.Output(id), head.Select(key => $"# {key}").Concat(Lines));
        if (savesConfig)
            SideFiles.WriteConfig(call, id, head);

        // After generate_quantities, cmdstanpy takes any warning that it sees for a failure.
        Action<string> tell = call.Settings.Method == "generate_quantities" ? call.Client.Note : call.Client.Warn;
        if (call.Settings.Unused is [_, ..] unused)
            tell($"{Tuning}, and does not use: {string.Join("; ", unused)}.");
        if (profileNote is not null)
            tell(profileNote);
        foreach (string warning in warnings)
            tell(warning);
        if (Report is { IsGood: true })
            call.Client.Output.WriteLine($"sdgmc's verdict: good. {Report.Reason}");
        else if (Report is not null)
            tell(Report.Complaint);
    }

    private IEnumerable<Key> Head(ModelCall call, int id, string[] warnings)
    {
        foreach (Key key in Release.Keys)
            yield return key;
        yield return new("model", call.Script.Name);
        yield return new("start_datetime", FormattableString.Invariant($"{DateTime.UtcNow:yyyy-MM-dd HH:mm:ss} UTC"));
        yield return new("method", call.Settings.Method);
        foreach (Key key in Keys)
            yield return key;
        yield return new("id", id);
        if (call.Files.Data is { } data)
            yield return new("file", data);
        yield return new("seed", call.Settings.Seed);
        yield return new("sig_figs", call.Digits);
        yield return new("generated_by", "sdgmc");

        if (Keys.Where(key => key.IsPlaceholder).Select(key => key.Name).ToArray() is [_, ..] placeholders)
            yield return new("sdgm_placeholders", string.Join("; ", placeholders));
        if (call.Settings.Unused is [_, ..] unused)
            yield return Key.OfText("sdgm_unused", string.Join("; ", unused));
        if (Report is not null)
        {
            yield return new(Report.VerdictKey, Report.Verdict);
            yield return Key.OfText(Report.ReasonKey, Report.Reason);
        }

        foreach ((int index, string warning) in warnings.Index())
            yield return Key.OfText($"{Report.WarningKey}{index + 1}", warning);
    }
}
