using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using Sdgm.Cli.Shell;
using SdgmLang;

namespace Sdgm.Cli.Commands;

internal sealed class LooCommand : ICommand
{
    private const int MaxNamedRows = 10;

    private static readonly Argument<string[]> Folders = new("folders")
    {
        Description = "Output folders of fits to the same observations, each with log_lik.",
        Arity = ArgumentArity.OneOrMore,
    };

    private static readonly Option<string> Format = new Option<string>("--format")
    {
        Description = "The form to show it in (default: text).",
    }.AcceptOnlyFromAmong("text", "json");

    public string Name => "loo";

    public string Description => "Score fits by leave-one-out cross-validation, and compare them.";

    public string Example => "intercepts.fit slopes.fit";

    public Argument Argument => Folders;

    public Option[] Options => [Format];

    public ExitCode Run(ParseResult call)
    {
        Scored[] fits = Array.ConvertAll(call.GetRequiredValue(Folders), Scored.Of);
        int rows = fits[0].Loo.Pointwise.Count;
        if (Array.Find(fits, fit => fit.Loo.Pointwise.Count != rows) is { } odd)
        {
            Console.Error.WriteLine(
                $"error: {fits[0].Folder} has {rows} observations and {odd.Folder} has {odd.Loo.Pointwise.Count}, "
                    + "so they cannot be compared"
            );
            return ExitCode.WrongModelOrData;
        }

        LooResult best = fits.MaxBy(fit => fit.Loo.Elpd)!.Loo;
        Console.WriteLine(call.GetValue(Format) == "json" ? Json(fits, best) : Text(fits, best));
        Terminal.Warn(fits.SelectMany(WarningsOf));
        return ExitCode.Finished;
    }

    private static IEnumerable<string> WarningsOf(Scored fit)
    {
        if (!fit.Saved.IsExact)
            yield return $"The draws of {fit.Folder} come from an approximation, "
                + "whose tails the verdict does not check; "
                + "for a close comparison, use 'sdgmc sample'.";
        if (fit.Saved.Verdict != Verdict.Good)
            yield return $"The verdict on {fit.Folder} is not good. {fit.Saved.VerdictText}";

        int[] high =
        [
            .. fit.Loo.ParetoK.Index().Where(row => row.Item > LooResult.HighestGoodK).Select(row => row.Index + 1),
        ];
        string named = string.Join(", ", high.Take(MaxNamedRows)) + (high.Length > MaxNamedRows ? ", ..." : "");
        if (high.Length > 0)
            yield return $"In {fit.Folder}, Pareto k is above {LooResult.HighestGoodK} for observations {named}, "
                + "whose scores may be too high.";
    }

    private static string Json(Scored[] fits, LooResult best)
    {
        static JsonNode? Number(double value) => double.IsFinite(value) ? value : null;
        JsonNode Entry(Scored fit) =>
            new JsonObject
            {
                ["fit"] = fit.Folder,
                ["elpd_loo"] = Number(fit.Loo.Elpd),
                ["se"] = Number(fit.Loo.StandardError),
                ["p_loo"] = Number(fit.Loo.EffectiveParameters),
                ["high_k"] = fit.Loo.HighK,
                ["elpd_diff"] = Number(fit.Loo.Against(best).Difference),
                ["se_diff"] = Number(fit.Loo.Against(best).StandardError),
                ["draws_from"] = fit.Saved.IsExact ? "mcmc" : "approximation",
            };
        return new JsonArray([.. fits.Select(Entry)]).ToJsonString(new JsonSerializerOptions { WriteIndented = true });
    }

    private static string Text(Scored[] fits, LooResult best)
    {
        int width = fits.Max(fit => Math.Max(fit.Folder.Length, "fit".Length));
        string Row(string name, object[] cells) =>
            name.PadRight(width) + string.Concat(cells.SkipLast(fits.Length > 1 ? 0 : 2).Select(cell => $"{cell, 11}"));
        string RowOf(Scored fit)
        {
            LooResult loo = fit.Loo;
            (double difference, double error) = loo.Against(best);
            object[] own = [$"{loo.Elpd:F1}", $"{loo.StandardError:F1}", $"{loo.EffectiveParameters:F1}", loo.HighK];
            return Row(fit.Folder, [.. own, $"{loo.ParetoK.Max():F2}", $"{difference:F1}", $"{error:F1}"]);
        }

        string header = Row("fit", ["elpd_loo", "se", "p_loo", "high_k", "largest_k", "elpd_diff", "se_diff"]);
        return string.Join('\n', fits.OrderByDescending(fit => fit.Loo.Elpd).Select(RowOf).Prepend(header));
    }

    private sealed record Scored(string Folder, SavedFit Saved, LooResult Loo)
    {
        public static Scored Of(string folder)
        {
            SavedFit saved = PredictCommand.Saved(folder);
            return new(folder, saved, saved.Loo());
        }
    }
}
