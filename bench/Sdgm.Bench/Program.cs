using Sdgm.Bench;

const string Usage = """
    usage: bench/run CASES [SECTION...]
    CASES holds a folder for each case, with model.sdgm, data.json and posterior.csv. The sections, all by default:
      paper      the paper's four data sets beside rstan's NUTS and ADVI
      sample     exact draws for those four, beside NUTS
      gradient   every case beside rstan's gradient and compiler
      ode        the pharmacokinetic example beside rstan's gradient and compiler
      mixed      beside glmmTMB and lme4
      scale      simulated data, up to a million rows
      growth     the cost of each stage with ten times that data
      accuracy   every family against the reference posteriors of the paper's data sets
    """;
string[] paperCases = ["six-cities", "polypharmacy", "epilepsy", "nyse"];

using var runner = new Runner(args[0]);
string[] cases = Directory.Exists(args.ElementAtOrDefault(1))
    ? [.. Directory.GetDirectories(Path.GetFullPath(args[1])).Order(StringComparer.Ordinal)]
    : [];
string[] paper = [.. paperCases.SelectMany(name => cases.Where(folder => Path.GetFileName(folder) == name))];
OrderedDictionary<string, Action> sections = new()
{
    ["paper"] = () => new BesideStan(runner).Fits(paper),
    ["sample"] = () => new BesideStan(runner).Samples(paper),
    ["gradient"] = () => new BesideStan(runner).Gradients([.. paper.Union(cases)]),
    ["ode"] = new BesideStan(runner).OdeGradient,
    ["mixed"] = new BesideMixedModels(runner).Run,
    ["scale"] = new Scale(runner).WholeRuns,
    ["growth"] = new Scale(runner).Growth,
    ["accuracy"] = () => Accuracy.ByFamily(runner, paper),
};
if (args.Length < 2 || !Directory.Exists(args[1]) || !args[2..].All(sections.ContainsKey))
{
    Console.Error.WriteLine(Usage);
    return 2;
}

foreach (string name in args.Length > 2 ? args[2..] : [.. sections.Keys])
    sections[name]();
return 0;
