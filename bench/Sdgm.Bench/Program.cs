using System.CommandLine;
using Sdgm.Bench;

const string Usage = """
    usage: bench/run [CASES] [SECTION...] [OPTION...]
    CASES holds a folder for each case, with model.sdgm, data.json and perhaps posterior.csv. Without it, the cases are
    made from examples/. The sections, all but those from `huge` on by default:
      paper      the paper's four data sets beside rstan's NUTS and ADVI
      sample     exact draws for those four, beside NUTS
      everyday   every case beside default NUTS, once each
      gradient   every case beside rstan's gradient and compiler
      dense      the Gaussian processes of bench/heavy beside rstan's gradient
      ode        the pharmacokinetic example beside rstan's gradient and compiler
      release    the paper's four and bench/heavy beside an earlier commit, $SDGM_BASELINE
      cores      two threads beside one, and narrower vectors beside the processor's own
      mixed      beside glmmTMB and lme4
      formulas   a formula beside the same model written by hand
      scale      simulated data, up to a million rows, beside $SDGM_BASELINE
      growth     the cost of each stage with ten times that data
      accuracy   every family against the reference posteriors of the paper's data sets
      huge       ten million rows, which needs about 8 GB
      trust      the verdict on generated posteriors with known answers
    """;

var words = new Argument<string[]>("CASES and SECTIONs");
var command = new RootCommand(Usage) { words };
foreach (Option option in Settings.Options)
    command.Add(option);
command.SetAction(_ => 0);
ParseResult parsed = command.Parse(args[1..]);

// Help, and errors in the options, are actions of their own.
if (parsed.Action != command.Action)
    return parsed.Invoke();

var settings = new Settings(parsed);
string[] given = parsed.GetValue(words) ?? [];
bool hasCases = Directory.Exists(given.FirstOrDefault());
string[] chosen = given[(hasCases ? 1 : 0)..];
using var runner = new Runner(args[0]);
var cases = new Cases(runner, hasCases ? Path.GetFullPath(given[0]) : null);
OrderedDictionary<string, Action> sections = new()
{
    ["paper"] = () => new BesideStan(runner).Fits(cases.OfPaper),
    ["sample"] = () => new BesideStan(runner).Samples(cases.OfPaper),
    ["everyday"] = () => new Everyday(runner).Run(cases.All),
    ["gradient"] = () => new BesideStan(runner).Gradients([.. cases.OfPaper.Union(cases.All)]),
    ["dense"] = () => new BesideStan(runner).GradientsAtPoints(cases.Heavy[..2]),
    ["ode"] = new BesideStan(runner).OdeGradient,
    ["release"] = () => new BesideItself(runner).Release(cases.OfPaper, cases.Heavy),
    ["cores"] = () => new BesideItself(runner).Cores(cases.OfPaper, cases.Heavy),
    ["mixed"] = new BesideMixedModels(runner).Run,
    ["formulas"] = new BesideItself(runner).Formulas,
    ["scale"] = new Scale(runner).WholeRuns,
    ["growth"] = new Scale(runner).Growth,
    ["accuracy"] = () => Accuracy.ByFamily(runner, cases.OfPaper),
    ["huge"] = new Scale(runner).TenMillionRows,
    ["trust"] = () => Trust.Run(settings),
};
if (!chosen.All(sections.ContainsKey))
{
    Console.Error.WriteLine(Usage);
    return 2;
}

foreach (string name in chosen is [] ? [.. sections.Keys.TakeWhile(name => name != "huge")] : chosen)
    sections[name]();
return 0;
