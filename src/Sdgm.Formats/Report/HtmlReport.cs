using Sdgm.Inference;
using Sdgm.Runtime;
using static Sdgm.Formats.Svg;

namespace Sdgm.Formats;

/// <summary>Writes report.html: one page with no scripts and nothing to fetch.</summary>
internal sealed class HtmlReport(FitDocument fit, TextWriter html)
{
    private const int MostDensities = 24;
    private const int MostLocalCharts = 8;
    private const int MostSourceCharacters = 200_000;

    private readonly Posterior posterior = fit.Posterior;

    public static void Write(FitDocument fit, Stream stream)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        new HtmlReport(fit, writer).WritePage();
    }

    private void WritePage()
    {
        WriteHead();
        WriteVerdict();
        if (fit.Catalogue.Globals.Any())
            Section("globals", "Globals", WriteGlobals);
        if (fit.Catalogue.Locals.Any())
            Section("locals", "Locals", WriteLocals);
        var trace = posterior.Optimisation.Trace.Where(point => double.IsFinite(point.Elbo)).ToList();
        if (trace.Count > 1)
            Section("elbo", "ELBO by iteration", () => html.Write(Charts.Trace(trace)));
        Section("structure", "Structure", WriteStructure);
        Section("model", "Model", WriteSource);
        html.WriteLine("</body>\n</html>");
    }

    private void WriteHead()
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
            """
        );
    }

    private void WriteVerdict()
    {
        string sentence = posterior.Judgement.Sentence;
        html.Write($"<section id=\"verdict\" class=\"verdict {fit.Verdict}\">");
        html.WriteLine($"<strong>Verdict: {fit.Verdict}.</strong> {Escape(sentence)}");
        foreach (string warning in posterior.Judgement.Warnings.Except([sentence]))
            html.WriteLine($"<p>{Escape(warning)}</p>");
        html.WriteLine("</section>");
        WriteNote(SummaryTable.Diagnostics(posterior));
    }

    private void WriteNote(string text) => html.WriteLine($"<p class=\"note\">{Escape(text)}</p>");

    private void Section(string id, string heading, Action writeContent)
    {
        html.WriteLine($"<section id=\"{id}\">\n<h2>{heading}</h2>");
        writeContent();
        html.WriteLine("</section>");
    }

    private void WriteGlobals()
    {
        WriteTable(new(fit, withLocals: false));
        html.WriteLine("<div class=\"densities\">");

        // A long variable must not crowd out the others.
        var shortFirst = fit.Catalogue.Globals.OrderBy(variable => variable.Length > MostDensities ? 1 : 0);
        foreach (string chart in shortFirst.SelectMany(Densities).Take(MostDensities))
            html.Write(chart);
        html.WriteLine("</div>");
    }

    private void WriteTable(SummaryTable table)
    {
        html.WriteLine("<div class=\"scrolls\"><table>");
        foreach (string[] row in table.Rows)
        {
            string tag = row == table.Rows[0] ? "th" : "td";
            html.Write("<tr>");
            for (int column = 0; column < row.Length; column++)
            {
                string attributes = table.IsText(column) ? " class=\"name\"" : "";
                html.Write($"<{tag}{attributes}>{Escape(row[column])}</{tag}>");
            }

            html.WriteLine("</tr>");
        }

        html.WriteLine("</table></div>");
    }

    private IEnumerable<string> Densities(VariableLayout variable)
    {
        for (int position = 0; position < variable.Length; position++)
        {
            Summary summary = fit.SummaryOf(variable, position);
            if (!double.IsFinite(summary.Width) || summary.Width <= 0)
                continue;
            string title = $"{variable.ElementName(position)} {fit.Catalogue.Label(variable, position)}".Trim();
            yield return DensityChart.Draw(title, posterior.Draws[variable.Offset + position], summary);
        }
    }

    private void WriteLocals()
    {
        List<LocalSeries> all = [.. fit.Catalogue.Locals.SelectMany(variable => LocalSeries.Of(variable, fit))];
        foreach (LocalSeries series in all.Take(MostLocalCharts))
            WriteSeries(series);
        if (all.Count > MostLocalCharts)
            WriteNote("summary.csv has the rest.");
    }

    private void WriteSeries(LocalSeries series)
    {
        (VariableLayout variable, string name, int[] positions) = series;
        Summary[] rows = Loops.Items(positions.Length, i => fit.SummaryOf(variable, positions[i]));
        if (series.IsOverTime(posterior.Structure))
        {
            WriteChart(name, "median and 90% band over time", Charts.Band(name, rows));
            return;
        }

        string NameOf(int i) =>
            fit.Catalogue.Label(variable, positions[i]) is { Length: > 0 } label
                ? label
                : variable.ElementName(positions[i]);
        string caption = "medians and 90% intervals";
        if (rows.Length > Charts.MostIntervals)
            caption += $" of {Charts.MostIntervals} evenly ranked among {Numbers.Count(rows.Length)}";
        WriteChart(name, caption, Charts.Caterpillar(name, rows, NameOf));
    }

    private void WriteChart(string name, string caption, string svg)
    {
        html.WriteLine($"<h3>{Escape(name)} <span class=\"note\">{caption}</span></h3>");
        html.Write(svg);
    }

    private void WriteStructure()
    {
        WriteNote(StructureText.OneLine(posterior.Structure));
        html.Write(StructurePicture.Draw(posterior.Structure, standsAlone: false));
    }

    private void WriteSource() =>
        html.WriteLine($"<pre>{Escape(Shortened(fit.Source.TrimEnd(), MostSourceCharacters))}</pre>");
}
