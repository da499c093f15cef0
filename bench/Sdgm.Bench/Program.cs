using Sdgm.Bench;

const string Usage = """
    usage: bench/run paper CASE_DIR...      beside rstan's gradient, compiler, NUTS and ADVI
           bench/run gradient CASE_DIR...   beside rstan's gradient and compiler only
           bench/run mixed                  beside glmmTMB and lme4
           bench/run scale                  on simulated data, up to a million rows
           bench/run accuracy CASE_DIR...   every family against each case's reference posterior
    A case is a folder with model.sdgm, data.json and posterior.csv.
    """;

using var runner = new Runner(args[0]);
string[] cases = [.. args.Skip(2).Where(Directory.Exists).Select(folder => Path.GetFullPath(folder).TrimEnd('/'))];
Action? section = args.ElementAtOrDefault(1) switch
{
    "paper" when cases.Length > 0 => () => new BesideStan(runner).Inference(cases),
    "gradient" when cases.Length > 0 => () => new BesideStan(runner).Gradients(cases),
    "mixed" => new BesideMixedModels(runner).Run,
    "scale" => new Scale(runner).Run,
    "accuracy" when cases.Length > 0 => () => Accuracy.ByFamily(runner, cases),
    _ => null,
};
if (section is null) Console.Error.WriteLine(Usage);
section?.Invoke();
return section is null ? 2 : 0;
