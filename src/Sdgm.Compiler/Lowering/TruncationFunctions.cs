using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

/// <summary>
/// Writes the functions that stand for a truncated density, and calls them. Each subtracts as usual where that is
/// accurate, and turns to the templates of stdlib/truncation.sdgm elsewhere.
/// </summary>
internal sealed class TruncationFunctions(FunctionTable functions)
{
    private const string Name = "lib_truncated";

    /// <summary>A mass, from whichever tails keep its digits.</summary>
    public CheckedCall Mass(TailMass mass)
    {
        var writer = new Writer(functions, mass.Tail);
        writer.AddMass("", mass.Low, mass.High);
        return writer.Call("mass");
    }

    public CheckedCall Unpaired(CheckedExpression mass) =>
        new(mass.Span, functions.Library("lib_subtracted_mass")[0].Match([mass.Type])!, [mass]);

    /// <summary>Minus infinity for an outcome outside the bounds of T[,], and zero inside them.</summary>
    public CheckedCall Outside(CheckedCall density, CheckedCall truncation)
    {
        var writer = new Writer(functions, density, takesParameters: false);
        writer.Take("y", density.Arguments[0], writer.Outcome);
        List<string> tests = [];
        if (BoundOf(truncation, "low") is { } low)
            tests.Add($"y < {writer.Take("low", low, writer.Outcome)}");
        if (BoundOf(truncation, "high") is { } high)
            tests.Add($"y > {writer.Take("high", high, writer.Outcome)}");
        return writer.Call($"({string.Join(" || ", tests)} ? negative_infinity() : 0)");
    }

    /// <summary>A density with T[,], for an outcome inside. Each of these is null for a family with no rise.</summary>
    public CheckedCall? Truncated(CheckedCall density, CheckedCall truncation)
    {
        var writer = new Writer(functions, density);
        writer.AddMass("", BoundOf(truncation, "low"), BoundOf(truncation, "high"), holdsLow: true);
        return OfDensity(writer, density, isMassLifted: density.Overload.IsLifted.Skip(1).Contains(true), "count");
    }

    /// <summary>A density less so many times a mass, or less the mass once if the weight is null.</summary>
    public CheckedCall? Conditional(CheckedCall density, TailMass mass, CheckedExpression? weight)
    {
        var writer = new Writer(functions, density);
        writer.AddMass("", mass.Low, mass.High);
        return OfDensity(writer, density, mass.IsLifted, writer.TakeWeight(weight));
    }

    /// <summary>One mass less another, as for an outcome that is both censored and truncated.</summary>
    public CheckedCall? Conditional(TailMass part, TailMass mass, CheckedExpression? weight)
    {
        var writer = new Writer(functions, part.Tail);
        writer.AddMass("", mass.Low, mass.High);
        writer.AddMass("_part", part.Low, part.High);
        string times = writer.TakeWeight(weight);
        string ratio =
            $"lib_log_mass_ratio({writer.Scale}, {Writer.Range("_part")}, {Writer.Range("")}{writer.Passed})";
        return writer.CallWithCare("is_far > 0 && is_far_part > 0", "mass_part", ratio, times, count: "1");
    }

    private static CheckedExpression? BoundOf(CheckedCall truncation, string name) =>
        truncation.Arguments.Where((_, i) => truncation.Signature.Parameters[i].Name == name).FirstOrDefault();

    // A mass that all the outcomes share is worked out once, outside the loop over them.
    private static CheckedCall? OfDensity(Writer writer, CheckedCall density, bool isMassLifted, string weight)
    {
        CheckedExpression y = density.Arguments[0];
        bool isWhole = !isMassLifted && !y.Type.IsScalar;
        writer.Take("y", y, isWhole ? y.Type : writer.Outcome);
        writer.Add($"int count = {(isWhole ? "size(y)" : "1")};");
        string outcomes = isWhole ? "to_vector(y)" : "rep_vector(y, 1)";
        string ratio = $"lib_log_density_over_mass({writer.Scale}, {outcomes}, {Writer.Range("")}{writer.Passed})";
        return writer.CallWithCare("is_far > 0", writer.Apply(density.Name, "y"), ratio, weight, "count");
    }

    /// <summary>One function as it is being written, with the arguments of its call.</summary>
    private sealed class Writer
    {
        private readonly FunctionTable functions;
        private readonly CheckedCall model;
        private readonly string family;
        private readonly StanType[] passedTypes;
        private readonly List<Syntax.Parameter> parameters = [];
        private readonly List<CheckedExpression> arguments = [];
        private readonly List<string> statements = [];

        /// <summary>The model is a call of the density or of a tail, whose parameters the function takes too.</summary>
        public Writer(FunctionTable functions, CheckedCall model, bool takesParameters = true)
        {
            this.functions = functions;
            this.model = model;
            family = Distributions.FamilyOf(model.Name);
            passedTypes = takesParameters ? [.. model.Signature.Parameters.Skip(1).Select(each => each.Type)] : [];
            Passed = string.Concat(passedTypes.Select((type, i) => $", {Take($"p{i}", model.Arguments[i + 1], type)}"));
        }

        public StanType Outcome => model.Signature.Parameters[0].Type;

        /// <summary>The distribution's parameters, each after a comma.</summary>
        public string Passed { get; }

        /// <summary>Whether outcomes are counts, and whether the rise is on the log scale.</summary>
        public string Scale =>
            $"{(Outcome.HoldsInts ? 1 : 0)}, {(Find($"lib_{family}_log_scale_rise") is null ? 0 : 1)}";

        public static string Range(string suffix) => $"from{suffix}, to{suffix}, is_upper{suffix}, larger{suffix}";

        public string Take(string name, CheckedExpression argument, StanType type)
        {
            parameters.Add(new(default, name, type));
            arguments.Add(argument);
            return name;
        }

        public string TakeWeight(CheckedExpression? weight) =>
            weight is null ? "1" : Take("weight", weight, StanType.Real);

        public void Add(string statement) => statements.Add(statement);

        public string Apply(string function, string outcome) =>
            Passed.Length == 0 ? $"{function}({outcome})" : $"{function}({outcome} |{Passed[1..]})";

        /// <summary>Declares the log mass, and what tells whether and how it must be worked out with care.</summary>
        public void AddMass(string suffix, CheckedExpression? low, CheckedExpression? high, bool holdsLow = false)
        {
            string? from = low is null ? null : Take($"low{suffix}", low, Outcome);
            string? to = high is null ? null : Take($"high{suffix}", high, Outcome);
            if (from is not null && holdsLow && Outcome.HoldsInts)
                from += " - 1";
            Add($"real from{suffix} = {from ?? "negative_infinity()"};");
            Add($"real to{suffix} = {to ?? "positive_infinity()"};");
            if (from is null || to is null)
            {
                Add($"real is_upper{suffix} = {(to is null ? 1 : 0)};");
                Add($"real larger{suffix} = {(to is null ? Tail("lccdf", from!) : Tail("lcdf", to))};");
                Add($"real mass{suffix} = larger{suffix};");
                Add($"real is_far{suffix} = lib_is_far(larger{suffix});");
                return;
            }

            Add($"real below{suffix} = {Tail("lcdf", from)};");
            Add($"real is_upper{suffix} = lib_is_upper(below{suffix});");
            Add($"real larger{suffix} = is_upper{suffix} > 0 ? {Tail("lccdf", from)} : {Tail("lcdf", to)};");
            Add($"real smaller{suffix} = is_upper{suffix} > 0 ? {Tail("lccdf", to)} : below{suffix};");
            Add($"real mass{suffix} = log_diff_exp(larger{suffix}, smaller{suffix});");
            Add($"real is_far{suffix} = lib_is_far(larger{suffix}) || lib_is_narrow(larger{suffix}, smaller{suffix});");
        }

        /// <summary>The ratio is the careful form of the numerator less count times the mass.</summary>
        public CheckedCall? CallWithCare(string needsCare, string numerator, string ratio, string weight, string count)
        {
            if ((Find($"lib_{family}_rise") ?? Find($"lib_{family}_log_scale_rise")) is not { } rise)
                return null;

            string plain = $"{numerator} - {weight} * mass";
            string careful = $"lib_with_care({ratio}, {count} - {weight}, mass, {plain})";
            string result = $"lib_unless({needsCare}, {plain}) + ({needsCare} ? {careful} : 0)";
            return Call(result, new(functions, Name, rise, passedTypes));
        }

        public CheckedCall Call(string result, Instantiation? templates = null)
        {
            string body = $"{string.Join(' ', statements)} return {result};";
            string source = $"{Signature.Heading(StanType.Real, Name, parameters)} {{ {body} }}";
            var signature = new Signature(Name, parameters, _ => StanType.Real, source)
            {
                Lifting = Lifting.Sum,
                Function = new(() => functions.CheckOwn(source, seesUsers: false, templates)),
            };
            return new(model.Span, signature.Match([.. arguments.Select(argument => argument.Type)])!, arguments);
        }

        private Signature? Find(string name) => functions.Library(name).FirstOrDefault();

        // A family with a link has its tails only in private.
        private string Tail(string kind, string bound) =>
            Apply(Find($"{family}_{kind}") is null ? $"lib_{family}_{kind}" : $"{family}_{kind}", bound);
    }
}
