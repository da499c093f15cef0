using Sdgm.Data.Binding;
using Sdgm.Data.Labels;
using Sdgm.Data.Values;
using Sdgm.Formulas.Programs;
using Sdgm.Output.Documents;
using Sdgm.Output.Folders;

namespace SdgmLang;

/// <summary>Binds data with a fit's own codes, and runs the generated quantities at its draws.</summary>
internal sealed class Predictor(SavedFit saved, StoredFit fit, Model model)
{
    private readonly CompiledModel compiled = model.Image.CreateModel();

    public SavedFit Predict(DataRequest given, long seed)
    {
        DataRequest request = WithCodesOfFit(given);
        DataSet data = DataBinder.Bind(request, compiled.DataDeclarations);
        CheckLabels(data);
        compiled.Printer = Console.Error.WriteLine;
        compiled.BindForOutputs(data, fit.Seed);
        CheckParameters();

        var prediction = new Prediction(compiled, seed) { CountsInFit = GrownCounts(request, data) };
        StoredDraws draws = prediction.FromDraws(saved.Stored, variable =>
            variable.Kind >= VariableKind.GeneratedQuantity && !(data.LacksResponse && variable.Name == "log_lik")
        );
        if (draws.Columns is [])
            throw new DataException("the program has no generated quantities, so there is nothing to predict");

        var labels = new OutputLabels(compiled.OutputDeclarations, data.Labels);
        string LabelOf(int column) =>
            labels.Of(prediction.Elements[column].Variable, prediction.Elements[column].First);
        IEnumerable<string> ofFit =
            saved.Verdict == Verdict.Good ? [] : [$"The fit's verdict is {fit.Verdict}. {fit.VerdictText}"];
        return new(draws, [.. ofFit, .. data.Notes, .. prediction.Notes], LabelOf)
        {
            Verdict = saved.Verdict,
            VerdictText = saved.VerdictText,
            IsExact = saved.IsExact,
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
        DataRequest request = given.Copy() with { CodesOfFit = fit.CodesFor(compiled.OutputDeclarations) };
        request.Recipes.AddRange(
            fit.Matrices.Where(matrix => Declares(matrix.Name) && !given.Recipes.Exists(own => own.Name == matrix.Name))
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
        foreach ((string size, string[] ofFit) in fit.LabelsBySize(compiled.OutputDeclarations))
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
            fit.Program is not { } program
            || program.Trim() == model.Program.Trim()
            || program.Contains('\u2026', StringComparison.Ordinal)
        )
            return;

        static IEnumerable<string> ParametersOf(Model owner) =>
            owner.Variables.Where(variable => variable.Block == "parameters").Select(variable => variable.Name);
        if (
            ParametersOf(Model.Compile(program, $"{fit.ModelName}.sdgm"))
                .Except(ParametersOf(model))
                .FirstOrDefault() is
            { } lacking
        )
            throw new DataException($"the program's parameters do not match the fit's, which also has '{lacking}'");
    }
}
