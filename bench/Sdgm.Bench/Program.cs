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
      solvers    generated ODEs, stiff and switched, beside the CmdStan in $CMDSTAN
      cores      two threads beside one, and narrower vectors beside the processor's own
      mixed      beside glmmTMB
      insteval   lme4's InstEval beside lmer (--seeds)
      formulas   a formula beside the same model written by hand
      scale      simulated data, up to a million rows
      growth     the cost of each stage with ten times that data
      accuracy   every family against the reference posteriors of the paper's data sets
      huge       ten million rows, which needs about 8 GB
      release    the sets paper, heavy and brms beside another build (--baseline, --seeds, --kind)
    These fit in one process, and read --seeds, --kind, --limit, --family and --off:
      trust        the verdict on generated posteriors with known answers (--max-size, --sample, --write)
      programs     the verdict and the errors on the sets textbook and brms (--sample)
      calibration  simulation-based calibration of run and of sample
      mechanisms   those two sets with and without what --off names, or each mechanism in turn (--sample)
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
    ["paper"] = () => new BesideStan(runner).Fits(cases.PaperWithReferences),
    ["sample"] = () => new BesideStan(runner).Samples(cases.PaperWithReferences),
    ["everyday"] = () => new Everyday(runner).Run(cases.All),
    ["gradient"] = () => new BesideStan(runner).Gradients([.. cases.Paper.Union(cases.All)]),
    ["dense"] = () => new BesideStan(runner).GradientsAtPoints(cases.Heavy[..2]),
    ["ode"] = new BesideStan(runner).OdeGradient,
    ["solvers"] = new BesideCmdStanSolvers(runner).Run,
    ["cores"] = () => new BesideItself(runner).Cores([.. cases.Paper], cases.Heavy),
    ["mixed"] = new BesideMixedModels(runner).Run,
    ["insteval"] = () => new InstEval(runner).Run(settings.Seeds("1-3")),
    ["formulas"] = new BesideItself(runner).Formulas,
    ["scale"] = new Scale(runner).WholeRuns,
    ["growth"] = new Scale(runner).Growth,
    ["accuracy"] = () => Accuracy.ByFamily(runner, cases.PaperWithReferences),
    ["huge"] = new Scale(runner).TenMillionRows,
    ["release"] = () => new BesideBaseline(runner, settings).Run(cases),
    ["trust"] = () => Trust.Run(settings),
    ["programs"] = () => new Programs(cases, settings).Verdicts(),
    ["calibration"] = () => Calibrating.Run(settings),
    ["mechanisms"] = () => new Programs(cases, settings).WithoutMechanisms(),
};
if (!chosen.All(sections.ContainsKey))
{
    Console.Error.WriteLine(Usage);
    return 2;
}

if (chosen.Contains("release") && settings.Baseline is null)
{
    Console.Error.WriteLine("The section release needs --baseline.");
    return 2;
}

foreach (string name in chosen is [] ? [.. sections.Keys.TakeWhile(name => name != "huge")] : chosen)
    sections[name]();
return 0;
