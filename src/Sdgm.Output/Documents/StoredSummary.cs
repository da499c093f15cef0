using Sdgm.Results.Statistics;

namespace Sdgm.Output.Documents;

/// <summary>One element's summary, with its name and its label: a row of summary.csv.</summary>
internal sealed record StoredSummary(string Name, string Label, Summary Summary);
