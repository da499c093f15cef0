using Sdgm.Inference;
using Sdgm.Runtime;
using static Sdgm.Formats.Svg;

namespace Sdgm.Formats;

/// <summary>Writes report.html: one page with no scripts and nothing to fetch.</summary>
internal sealed class HtmlReport(FitDocument fit, TextWriter html)
{
    private const int MostDensities = 24,
        MostLocalCharts = 8,
        MostSeriesOfVariable = 4,
        MostSourceCharacters = 200_000;

    private readonly Posterior posterior = fit.Posterior;

    public static void Write(FitDocument fit, Stream stream)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        new HtmlReport(fit, writer).WritePage();
    }

    private static bool CanDraw(Summary row) => double.IsFinite(row.Width);

    private void WritePage()
    {
        html.WriteLine(
            $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>{Escape(fit.ModelName)}: posterior</title>
            <style>{Styles}</style>
            </head>
            <body>
            <h1>{Escape(fit.ModelName)}</h1>
            <section id="verdict" class="verdict {fit.Verdict}"><strong>Verdict: {fit.Verdict}.</strong> {Escape(
                posterior.Judgement.Sentence
            )}
            """
        );
        foreach (string warning in posterior.Judgement.Warnings.Except([posterior.Judgement.Sentence]))
            html.WriteLine($"<p>{Escape(warning)}</p>");
        html.WriteLine($"</section>\n<p class=\"note\">{Escape(SummaryTable.Diagnostics(fit))}</p>");
        if (fit.Catalogue.Globals.Any())
            Section("globals", "Globals", WriteGlobals);
        if (fit.Catalogue.Locals.Any())
            Section("locals", "Locals", WriteLocals);
        var trace = posterior.Optimisation.Trace.Where(point => double.IsFinite(point.Elbo)).ToList();
        if (trace.Count > 1)
            Section("elbo", "ELBO by iteration", () => html.Write(Charts.Trace(trace)));
        Section("structure", "Structure", () =>
            html.Write(
                $"<p class=\"note\">{Escape(StructureText.OneLine(posterior.Structure))}</p>\n{StructurePicture.Draw(posterior.Structure, standsAlone: false)}"
            )
        );
        Section("model", "Model", () =>
            html.WriteLine($"<pre>{Escape(Shortened(fit.Source.TrimEnd(), MostSourceCharacters))}</pre>")
        );
        html.WriteLine("</body>\n</html>");
    }

    private void Section(string id, string heading, Action writeContent)
    {
        html.WriteLine($"<section id=\"{id}\">\n<h2>{heading}</h2>");
        writeContent();
        html.WriteLine("</section>");
    }

    private void WriteGlobals()
    {
        List<string[]> rows = SummaryTable.Abridged(fit, withLocals: false);
        html.WriteLine("<div class=\"scrolls\"><table>");
        foreach (string[] row in rows)
        {
            string tag = row == rows[0] ? "th" : "td";
            html.WriteLine(
                $"<tr>{string.Concat(row.Select((cell, column) => $"<{tag}{(column <= (fit.Catalogue.HasLabels ? 1 : 0) ? " class=\"name\"" : "")}>{Escape(cell)}</{tag}>"))}</tr>"
            );
        }

        html.WriteLine("</table></div>\n<div class=\"densities\">");
        var elements = fit
            .Catalogue.Globals.OrderBy(variable => variable.Length > MostDensities ? 1 : 0)
            .SelectMany(variable => Loops.Items(variable.Length, position => new Element(variable, position)));
        foreach (
            (VariableLayout variable, int position) in elements
                .Where(each =>
                    posterior.Summaries[each.Variable.Offset + each.Position] is { Width: > 0 } row && CanDraw(row)
                )
                .Take(MostDensities)
        )
            html.Write(
                Charts.Density(
                    $"{variable.ElementName(position)} {fit.Catalogue.Label(variable, position)}".Trim(),
                    posterior.Draws[variable.Offset + position],
                    posterior.Summaries[variable.Offset + position]
                )
            );
        html.WriteLine("</div>");
    }

    private void WriteLocals()
    {
        var series = fit.Catalogue.Locals.SelectMany(SeriesOf).Where(each => each.Positions.Length > 0).ToList();
        foreach ((VariableLayout variable, string name, int[] positions) in series.Take(MostLocalCharts))
        {
            Summary[] rows = Loops.Items(positions.Length, i => posterior.Summaries[variable.Offset + positions[i]]);
            string NameOf(int i) =>
                fit.Catalogue.Label(variable, positions[i]) is { Length: > 0 } label
                    ? label
                    : variable.ElementName(positions[i]);
            bool isChain =
                posterior.Structure.MarkovOrder > 0
                && positions.Length == variable.LongestSize
                && IsAlongChain(variable);
            string caption = isChain
                ? "median and 90% band over time"
                : $"medians and 90% intervals{(rows.Length > Charts.MostIntervals ? $" of {Charts.MostIntervals} evenly ranked among {Numbers.Count(rows.Length)}" : "")}";
            html.Write(
                $"<h3>{Escape(name)} <span class=\"note\">{caption}</span></h3>\n{(isChain ? Charts.Band(name, rows) : Charts.Caterpillar(name, rows, NameOf))}"
            );
        }

        if (series.Count > MostLocalCharts)
            html.WriteLine("<p class=\"note\">summary.csv has the rest.</p>");
    }

    /// <summary>Whether a variable is linked along a chain, or is derived and as long as one that is.</summary>
    private bool IsAlongChain(VariableLayout variable) =>
        posterior.Structure.Variables.Any(parameter =>
            parameter.Length > 0
            && posterior.Structure.LocalGraph[parameter.Offset + parameter.Length / 2].Length > 0
            && (
                variable.Kind >= VariableKind.TransformedParameter
                    ? Math.Abs(parameter.LongestSize - variable.LongestSize) <= 1
                    : parameter.Name == variable.Name
            )
        );

    /// <summary>A variable's runs along its longest axis. Of many, a chain shows the first few, and anything else is pooled.</summary>
    private IEnumerable<Series> SeriesOf(VariableLayout variable)
    {
        int axis = Array.IndexOf(variable.Sizes, variable.LongestSize);
        int[] drawable = Loops.Where(variable.Length, position =>
            CanDraw(posterior.Summaries[variable.Offset + position])
        );
        int runs = variable.Length / variable.Sizes[axis];
        if (runs == 1 || (runs > MostSeriesOfVariable && !(posterior.Structure.MarkovOrder > 0)))
            return [new(variable, variable.Name, drawable)];
        return drawable
            .GroupBy(position =>
                string.Join(',', variable.Indexes(position).Select((index, other) => other == axis ? ":" : $"{index}"))
            )
            .Take(MostSeriesOfVariable)
            .Select(run => new Series(variable, $"{variable.Name}[{run.Key}]", [.. run]));
    }

    private sealed record Element(VariableLayout Variable, int Position);

    private sealed record Series(VariableLayout Variable, string Name, int[] Positions);
}
