using Sdgm.Data.Binding;
using Sdgm.Data.Labels;
using Sdgm.Data.Values;
using Sdgm.Formulas.Programs;
using Sdgm.Output.Documents;
using Sdgm.Results.Verdicts;

namespace SdgmLang;

/// <summary>Binds data with a fit's own codes, and runs the generated quantities at its draws.</summary>
internal sealed class Predictor(FitContents fit, FitInputs inputs, Model model)
{
    private readonly CompiledModel compiled = model.Image.CreateModel();

    private Dictionary<string, string[]> LabelsInFit =>
        field ??= FitCodes.LabelsBySize(fit.Summaries.Value, compiled.OutputDeclarations);

    public FitContents Predict(DataRequest given, long seed, Action<string> print)
    {
        DataRequest request = WithCodesOfFit(given);
        DataSet data = DataBinder.Bind(request, compiled.DataDeclarations);
        CheckLabels(data);
        compiled.Printer = print;
        compiled.BindForOutputs(data, inputs.DataSeed);
        CheckParameters();

        var prediction = new Prediction(compiled, seed) { CountsInFit = GrownCounts(request, data) };
        StoredDraws draws = prediction.FromDraws(fit.Draws.Value, variable =>
            variable.Kind >= VariableKind.GeneratedQuantity && !(data.LacksResponse && variable.Name == "log_lik")
        );
        if (draws.Columns is [])
            throw new DataException("the program has no generated quantities, so there is nothing to predict");

        var labels = new OutputLabels(compiled.OutputDeclarations, data.Labels);
        string LabelOf(int column) =>
            labels.Of(prediction.Elements[column].Variable, prediction.Elements[column].First);
        FitOutcome outcome = fit.Outcome;
        string verdict = $"{outcome.Grade}".ToLowerInvariant();
        string[] ofFit = outcome.Grade == Grade.Good ? [] : [$"The fit's verdict is {verdict}. {outcome.VerdictText}"];
        return FitContents.Of(draws, LabelOf) with
        {
            Outcome = outcome with { Warnings = [.. ofFit, .. data.Notes, .. prediction.Notes] },
        };
    }

    private static Dictionary<string, int> GrownCounts(DataRequest request, DataSet data)
    {
        Dictionary<string, int> counts = [];
        foreach (string count in request.OpenCounts)
        {
            if (
                request.CodesOfFit!.Find(count) is not { } old
                || !data.Labels.TryGetValue(count, out string[]? all)
                || all.Length == old.Length
            )
                continue;
            counts.Add(count, old.Length);
            data.Notes.Add(
                $"The fit has not seen the groups {LabelNotes.Listed(all[old.Length..])}, "
                    + "so their effects are drawn from the population's."
            );
        }

        return counts;
    }

    private bool Declares(string name) => Array.Exists(compiled.DataDeclarations, each => each.Name == name);

    private DataRequest WithCodesOfFit(DataRequest given)
    {
        DataRequest request = given.Copy() with { CodesOfFit = FitCodes.Of(inputs, LabelsInFit) };
        request.Recipes.AddRange(
            inputs
                .Matrices.Select(matrix => new Recipe(matrix.Key, matrix.Value))
                .Where(matrix => Declares(matrix.Name) && !given.Recipes.Exists(own => own.Name == matrix.Name))
        );

        const string Pointwise = ProgramWriter.Pointwise;
        bool isOfFormula = Directives.FormulaOf(model.Program) is not null && Declares(Pointwise);
        if (isOfFormula && !given.Values.Exists(value => value.Name == Pointwise))
            request.Values.Add(new(Pointwise, DataValue.Scalar(1, "the prediction")));
        return Directives.Apply(model.Program, request);
    }

    /// <summary>A coefficient must meet the column that it was fitted to.</summary>
    private void CheckLabels(DataSet data)
    {
        foreach ((string size, string[] ofFit) in LabelsInFit)
        {
            if (
                data.Labels.GetValueOrDefault(size) is { Length: > 0 } now
                && !now.Take(ofFit.Length).SequenceEqual(ofFit)
            )
                throw new DataException(
                    $"'{size}' stood for {LabelNotes.Listed(ofFit)} in the fit, and here for {LabelNotes.Listed(now)}"
                );
        }
    }

    /// <summary>
    /// The draws cannot tell a parameter that this program lacks from a derived output, but the fit's program can.
    /// </summary>
    private void CheckParameters()
    {
        if (
            inputs.Program is not { } program
            || program.Trim() == model.Program.Trim()
            || program.Contains('\u2026', StringComparison.Ordinal)
        )
            return;

        static IEnumerable<string> ParametersOf(Model owner) =>
            owner.Variables.Where(variable => variable.Block == "parameters").Select(variable => variable.Name);
        if (
            ParametersOf(Model.Compile(program, $"{inputs.ModelName}.sdgm"))
                .Except(ParametersOf(model))
                .FirstOrDefault() is
            { } lacking
        )
            throw new DataException($"the program's parameters do not match the fit's, which also has '{lacking}'");
    }
}
