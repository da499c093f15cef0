using Sdgm.Data.Binding;
using Sdgm.Data.Labels;
using Sdgm.Data.Readers;
using Sdgm.Data.Tables;
using Sdgm.Data.Text;
using Sdgm.Data.Values;
using Sdgm.Formulas.Sources;
using Sdgm.Formulas.Syntax;
using Sdgm.Formulas.Terms;
using Sdgm.Runtime;

namespace Sdgm.Formulas.Programs;

/// <summary>Writes the program of a formula. docs/formulas.md gives the rule for its priors.</summary>
internal sealed class ProgramWriter
{
    /// <summary>The data that asks for log_lik and y_rep, however many rows there are.</summary>
    public const string Pointwise = "pointwise";

    // Up to so many rows, those two cost too little to be worth asking for.
    private const int FewRows = 500;
    private const int LongestPredictorLine = 100;

    private const string Functions = """
        functions {
          // The sd of a predictor, or one for an intercept.
          real column_sd(vector x) {
            return max(x) > min(x) ? sd(x) : 1;
          }
        }

        """;

    private readonly Formula formula;
    private readonly MixedFormula parts;
    private readonly Likelihood likelihood;
    private readonly ProgramBlocks program = new();

    private ProgramWriter(Formula formula, Likelihood likelihood, IReadOnlyList<string> otherColumns)
    {
        this.formula = formula;
        this.likelihood = likelihood;
        parts = new(formula, otherColumns);
    }

    public static string Write(string text, Likelihood likelihood, DataRequest request)
    {
        var formula = new Formula(text);

        // A fault of the formula itself comes before any of the table.
        _ = new MixedFormula(formula, otherColumns: []);
        return new ProgramWriter(formula, likelihood, OtherColumns(formula, request)).Write(request);
    }

    /// <summary>
    /// Checks that the tables have the formula's columns, and gives those that are not in its response.
    /// </summary>
    private static string[] OtherColumns(Formula formula, DataRequest request)
    {
        string[] named = [.. formula.Left!.ColumnNames.Union(formula.Right.ColumnNames)];
        ReadRequest headers = request.Reading(named) with { WantsOnlyHeader = true };
        IEnumerable<IFileContent> contents = request.Inputs.Select(input => input.Read(headers, new()));
        List<Table> tables = [.. contents.OfType<Table>()];
        if (tables is [])
            throw new DataException(
                $"a formula needs a table, such as a CSV file; name one with {OptionNames.Current.Data}"
            );

        tables.ForEach(table => table.Match(named));
        IEnumerable<Expression> Leaves(Expression whole) => whole.Parts.SelectMany(Leaves).Prepend(whole);
        foreach (ColumnName column in Leaves(formula.Left).Concat(Leaves(formula.Right)).OfType<ColumnName>())
        {
            if (tables.Exists(table => table.Columns.ContainsKey(column.Name)))
                continue;
            string[] present = [.. tables.SelectMany(table => table.Headers)];
            string hint = Table.SheetHint(column.Name, tables) ?? Spelling.Hint(column.Name, present);
            if (hint == "")
                hint = $"; there are {LabelNotes.Listed(present)}";
            string places = string.Join(" or ", tables.Select(table => table.Path));
            throw formula.Fault(column, $"'{column.Name}' is no column of {places}{hint}");
        }

        // A column that the formula names keeps that spelling, so that it is not there twice.
        string NameOf(Table table, Column column) =>
            table.Columns.FirstOrDefault(pair => pair.Value == column).Key ?? column.Header;
        IEnumerable<string> all = tables.SelectMany(table => table.All.Select(column => NameOf(table, column)));
        return [.. all.Except([.. formula.Left.ColumnNames, ""])];
    }

    private string Write(DataRequest request)
    {
        WriteOptions(request);
        WriteResponse();
        WriteFixedEffects();
        new GroupWriter(program, parts.Groups).WriteAll();
        foreach (Likelihood.Parameter parameter in likelihood.Parameters)
        {
            program.Parameters.Add($"{parameter.Declaration};");
            program.Model.Add($"{parameter.Prior};");
        }

        WriteRows();
        return $"// A {likelihood.Name} model. "
            + "The comments that start with sdgmc say how its data is built from a table.\n"
            + $"{Directives.Opening} formula {formula.Left} ~ {formula.Right}\n{Functions}{program}";
    }

    private void WriteOptions(DataRequest request)
    {
        if (request.DropsMissing)
            program.AddDirective("drop-missing");
        if (request.DecimalMark is { } mark)
            program.AddDirective(mark == '.' ? "decimal point" : "decimal comma");
        if (request.Sheet is { } sheet)
            program.AddDirective($"sheet {Quoting.IfNeeded(sheet)}");
        foreach ((string name, string[] levels) in request.Levels)
            program.AddDirective($"levels {string.Join(", ", levels.Prepend(name).Select(Quoting.IfNeeded))}");
    }

    private void WriteResponse()
    {
        program.Data.Add("int<lower=1> N;");
        if (likelihood.IsOrdinal)
            program.Data.Add("int<lower=2> C;  // Categories.");

        Expression[] counts = parts.Response is Call { Function: "cbind" } both ? both.Arguments : [parts.Response];
        if (counts.Length != (likelihood.HasTrials ? 2 : 1))
            throw formula.Fault(
                parts.Response,
                $"the response cbind(yes, no) goes with {OptionNames.Current.Binomial}, and 0 or 1 with bernoulli"
            );

        // Labels are read as labels anyway.
        bool mayBeLabels = likelihood.IsOrdinal || likelihood.IsBinary;
        if (mayBeLabels && counts[0].FactorColumn is { } column)
            counts[0] = new ColumnName(counts[0].Start, column);
        foreach (Expression count in counts)
            Arithmetic.Check(formula, count);
        if (likelihood.IsOrdinal && counts[0] is not ColumnName)
            throw formula.Fault(
                counts[0],
                "an ordinal response must be a plain column, since only the order of its values counts; "
                    + $"name the column alone, and give {OptionNames.Current.Levels} for another order"
            );

        program.AddDirective($"likelihood {likelihood.Name}");
        program.AddData($"response y = {counts[0]}", likelihood.Response);
        if (likelihood.HasTrials)
            program.AddData($"response trials = {counts[0]} + ({counts[1]})", "array[N] int<lower=0> trials");
        if (likelihood.IsPositive)
            program.TransformedData.Add(
                $"if (min(y) == 0) reject(\"a {likelihood.Name} response must be above zero\");"
            );
    }

    private void WriteFixedEffects()
    {
        string opening = likelihood.IsOrdinal ? $"{Design.Contrasts} ~" : "~";
        if (likelihood.IsOrdinal && !parts.HasIntercept)
            throw formula.Fault(
                formula.Right,
                "an ordinal model's cut points are its intercept, which cannot be removed"
            );

        program.Data.Add("int<lower=0> K;");
        program.AddData($"X = {opening} {parts.Fixed}", "matrix[N, K] X");
        program.Parameters.Add("vector[K] beta;  // The fixed effects, on the scale of the table's own columns.");
        program.Predictor.Add("X[n] * beta");

        string centre = likelihood.Centre;
        if (parts.Offsets.Count > 0)
        {
            program.AddData($"offsets = {string.Join(" + ", parts.Offsets)}", "vector[N] offsets");
            program.Predictor.Add("offsets[n]");
            centre += " - mean(offsets)";
        }

        program.TransformedData.Add(
            "// The priors' scales: a usual value of the linear predictor, and a large change of it."
        );
        program.TransformedData.Add($"real centre = {centre};");
        program.TransformedData.Add($"real unit = {likelihood.Unit};");
        if (parts.HasIntercept)
            program.TransformedData.Add("row_vector[K] x_mean = ones_row_vector(N) * X / N;");
        program.Model.AddRange(PriorsOfFixedEffects());
    }

    private string[] PriorsOfFixedEffects()
    {
        const string OfSlope = "beta[k] ~ normal(0, 5 * unit / column_sd(X[ : , k]));";
        if (likelihood.IsOrdinal)
            return [$"for (k in 1:K) {OfSlope}"];
        if (!parts.HasIntercept)
            return ["for (k in 1:K) beta[k] ~ normal(0, 5 * (abs(centre) + unit) / column_sd(X[ : , k]));"];
        return
        [
            "x_mean * beta ~ normal(centre, 5 * unit);  // The intercept, where the predictors are at their means.",
            $"for (k in 2:K) {OfSlope}",
        ];
    }

    private void WriteRows()
    {
        bool isShort = program.Predictor.Sum(term => term.Length + " + ".Length) < LongestPredictorLine;
        string predictor = $"  real eta = {string.Join(isShort ? " + " : "\n      + ", program.Predictor)};";
        program.Model.AddRange([
            "",
            "for (n in 1:N) {",
            predictor,
            $"  y[n] ~ {likelihood.Distribution}({likelihood.Arguments});",
            "}",
        ]);

        program.AddData($"{Pointwise} = 0", $"int<lower=0, upper=1> {Pointwise}");
        program.TransformedData.Add($"// A large table gets log_lik and y_rep only if {Pointwise} is set to 1.");
        program.TransformedData.Add($"int N_out = {Pointwise} || N <= {FewRows} ? N : 0;");
        string density = likelihood.Distribution + (likelihood.IsDiscrete ? "_lpmf" : "_lpdf");
        program.GeneratedQuantities.AddRange([
            "vector[N_out] log_lik;",
            likelihood.IsDiscrete ? "array[N_out] int y_rep;" : "vector[N_out] y_rep;",
            "for (n in 1:N_out) {",
            predictor,
            $"  log_lik[n] = {density}(y[n] | {likelihood.Arguments});",
            $"  y_rep[n] = {likelihood.Draw};",
            "}",
        ]);
    }
}
