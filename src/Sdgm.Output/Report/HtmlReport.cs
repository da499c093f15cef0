using Sdgm.Data.Text;
using Sdgm.Output.Documents;
using Sdgm.Output.Structure;
using Sdgm.Output.Tables;
using Sdgm.Output.Wording;
using Sdgm.Results.Fits;
using Sdgm.Results.Statistics;
using Sdgm.Results.Verdicts;
using Sdgm.Runtime;
using static Sdgm.Output.Graphics.Svg;

namespace Sdgm.Output.Report;

/// <summary>Writes report.html: one page with no scripts and nothing to fetch.</summary>
internal sealed class HtmlReport(FitDocument fit, TextWriter html)
{
    private const int MaxDensities = 24;
    private const int MaxLocalCharts = 8;
    private const int MaxReplicates = 3;
    private const int MaxMainGlobals = 6;
    private const int MaxSourceCharacters = 200_000;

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
        if (fit.Worded.Grade != Grade.Good && posterior.CheckDraws.Count > 0)
            Section("evidence", "The fit against exact MCMC", WriteAgainstChains);
        if (Shown(areLocal: false).Any())
            Section("globals", fit.Formula is null ? "Globals" : "Estimates", WriteGlobals);
        if (Shown(areLocal: true).Any())
            Section("locals", fit.Formula is null ? "Locals" : "Effects by group", WriteLocals);
        if (Replicates.In(fit).Take(MaxReplicates).ToList() is [_, ..] replicates)
            Section("predictive", "Posterior predictive check", () => WriteReplicates(replicates));

        List<Series> main = MainGlobals();
        if (main.Count > 1)
            Section("pairs", "Pairs", () => WritePairs(main));
        if (main.Count > 0 && posterior.IsExact && posterior.Draws.Count >= 2 * Lanes.Count)
            Section("chains", "Chains", () => WriteChains(main));
        var trace = posterior.Optimisation.Trace.Where(point => double.IsFinite(point.Elbo)).ToList();
        if (trace.Count > 1)
            Section("elbo", "ELBO by iteration", () => WriteWide(Charts.Trace(trace)));
        Section("structure", "Structure", WriteStructure);
        Section("steps", "Steps", WriteSteps);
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
        string sentence = fit.Worded.Sentence;
        html.Write($"<section id=\"verdict\" class=\"verdict {fit.Verdict}\">");
        html.WriteLine($"<strong>Verdict: {fit.Verdict}.</strong> {Escape(sentence)}");
        foreach (string warning in fit.Worded.Warnings.Except([sentence]))
            html.WriteLine($"<p>{Escape(warning)}</p>");
        html.WriteLine("</section>");
        if (fit.Formula is { } formula)
            html.WriteLine($"<p><code>{Escape(formula)}</code></p>");
        WriteNote(SummaryTable.Diagnostics(posterior));
    }

    private void WriteNote(string text) => html.WriteLine($"<p class=\"note\">{Escape(text)}</p>");

    private void Section(string id, string heading, Action writeContent)
    {
        html.WriteLine($"<section id=\"{id}\">\n<h2>{heading}</h2>");
        writeContent();
        html.WriteLine("</section>");
    }

    // On a narrow screen it scrolls, where shrinking would leave its text too small to read.
    private void WriteWide(string svg) => html.Write($"<div class=\"wide\">{svg}</div>\n");

    private IEnumerable<VariableLayout> Shown(bool areLocal) =>
        SummaryTable
            .SectionsOf(fit)
            .Where(section => section.IsLocal == areLocal)
            .SelectMany(section => section.Variables);

    private string TitleOf(VariableLayout variable, int position) =>
        $"{variable.ElementName(position)} {fit.Catalogue.Labels.Of(variable, position)}".Trim();

    private IEnumerable<int> Varying(VariableLayout variable) =>
        Enumerable
            .Range(0, variable.Length)
            .Where(position =>
                fit.SummaryOf(variable, position) is { HasWidth: true, Sd: < double.PositiveInfinity }
                && (fit.Formula is null || !FormulaSections.IsRepeat(variable, position))
            );

    /// <summary>
    /// Each variable's first element comes before any one's second, and parameters before what is derived.
    /// </summary>
    private List<Series> MainGlobals()
    {
        List<Candidate> elements = [];
        foreach (
            VariableLayout variable in Shown(areLocal: false).Where(each => posterior.Draws.KeepsEveryDraw(each.Offset))
        )
        {
            int delay = variable.Kind >= VariableKind.TransformedParameter && fit.Formula is null ? MaxMainGlobals : 0;
            elements.AddRange(
                Varying(variable)
                    .Take(MaxMainGlobals)
                    .Select((position, turn) => new Candidate(variable, position, turn + delay))
            );
        }

        Candidate[] first = [.. elements.OrderBy(each => each.Turn).Take(MaxMainGlobals)];
        return
        [
            .. elements
                .Where(first.Contains)
                .Select(each => new Series(
                    TitleOf(each.Variable, each.Position),
                    posterior.Draws[each.Variable.Offset + each.Position]
                )),
        ];
    }

    private void WriteAgainstChains()
    {
        WriteNote(
            "Cumulative distributions of the outputs that differ most: the fit in orange, "
                + "and the verdict's chains in blue."
        );
        html.WriteLine("<div class=\"halves\">");
        foreach ((int output, double[] exact) in posterior.CheckDraws)
        {
            VariableLayout variable = posterior.Draws.VariableOf(output);
            string title = TitleOf(variable, output - variable.Offset);
            html.Write(DistributionChart.Draw(title, posterior.Draws[output], [exact], width: 420, height: 170));
        }

        html.WriteLine("</div>");
    }

    private void WriteReplicates(List<Replicates> all)
    {
        WriteNote("Cumulative distributions: the data in orange, and data sets drawn from the fitted model in blue.");
        foreach ((string name, double[] observed, List<double[]> replicated) in all)
            WriteWide(DistributionChart.Draw(name, observed, replicated, width: 860, height: 260));
    }

    private void WritePairs(List<Series> main)
    {
        int[] divergent = Loops.Where(posterior.IsExact ? posterior.Draws.Count : 0, draw =>
            posterior.Transitions[draw / Lanes.Count].Diverged[draw % Lanes.Count]
        );
        if (divergent.Length > 0)
            WriteNote("Red draws followed a divergent trajectory.");
        WriteWide(PairsChart.Draw(main, divergent));
    }

    private void WriteChains(List<Series> main)
    {
        WriteNote("Chains that agree overlap in their traces, and have flat ranks.");
        html.WriteLine("<div class=\"halves\">");
        foreach ((string title, double[] draws) in main)
            html.Write(ChainCharts.Trace(title, draws) + ChainCharts.Ranks(title, draws));
        html.WriteLine("</div>");
    }

    private void WriteGlobals()
    {
        WriteTable(new(fit, isForReport: true));
        html.WriteLine("<div class=\"densities\">");

        // A long variable must not crowd out the others.
        var shortFirst = Shown(areLocal: false).OrderBy(variable => variable.Length > MaxDensities ? 1 : 0);
        foreach (string chart in shortFirst.SelectMany(Densities).Take(MaxDensities))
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
                if (row is [[.., ':']])
                    attributes = $" class=\"name heading\" colspan=\"{table.Rows[0].Length}\"";
                html.Write($"<{tag}{attributes}>{Escape(row[column])}</{tag}>");
            }

            html.WriteLine("</tr>");
        }

        html.WriteLine("</table></div>");
    }

    private IEnumerable<string> Densities(VariableLayout variable) =>
        Varying(variable)
            .Select(position =>
                DensityChart.Draw(
                    TitleOf(variable, position),
                    posterior.Draws[variable.Offset + position],
                    fit.SummaryOf(variable, position)
                )
            );

    private void WriteLocals()
    {
        List<LocalSeries> all = [.. Shown(areLocal: true).SelectMany(variable => LocalSeries.Of(variable, fit))];
        foreach (LocalSeries series in all.Take(MaxLocalCharts))
            WriteSeries(series);
        if (all.Count > MaxLocalCharts)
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

        string[] LabelsOf(int i) => fit.Catalogue.Labels.OnEachAxis(variable, positions[i]);
        string NameOf(int i) => series.Axis is { } along ? LabelsOf(i)[along] : string.Join(", ", LabelsOf(i));
        string caption = "medians and 90% intervals";
        if (series.Axis is { } axis && fit.Catalogue.Labels.Has(variable))
            caption = $"{string.Join(", ", LabelsOf(0).Where((_, other) => other != axis))}: {caption}";
        if (rows.Length > Charts.MaxIntervals)
            caption += $" of {Charts.MaxIntervals} evenly ranked among {Numbers.Count(rows.Length)}";
        WriteChart(name, caption, Charts.Caterpillar(name, rows, NameOf));
    }

    private void WriteChart(string name, string caption, string svg)
    {
        html.WriteLine($"<h3>{Escape(name)} <span class=\"note\">{Escape(caption)}</span></h3>");
        WriteWide(svg);
    }

    private void WriteStructure()
    {
        WriteNote(StructureText.OneLine(posterior.Structure));
        WriteWide(StructurePicture.Draw(posterior.Structure, standsAlone: false));
    }

    // Seconds are left to fit.json, so that a seed fixes the whole page.
    private void WriteSteps()
    {
        WriteNote("What the engine did, in order. Work counts the operations of the model's evaluations.");
        html.WriteLine("<div class=\"scrolls\"><table>");
        html.WriteLine("<tr><th class=\"name\">step</th><th>work</th></tr>");
        foreach (Step step in posterior.Steps)
        {
            html.Write($"<tr><td class=\"name\">{Escape(StepName.Describe(step))}</td>");
            html.WriteLine($"<td>{Numbers.Count((long)step.Work)}</td></tr>");
        }

        html.WriteLine("</table></div>");
    }

    private void WriteSource() =>
        html.WriteLine($"<pre>{Escape(Shortened(fit.Source.TrimEnd(), MaxSourceCharacters))}</pre>");

    /// <summary>An element that may be one of the main globals, and how soon its turn comes.</summary>
    private sealed record Candidate(VariableLayout Variable, int Position, int Turn);
}
