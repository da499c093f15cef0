using static Sdgm.Compiler.Ir.Effect;
using static Sdgm.Compiler.Ir.Role;

namespace Sdgm.Compiler.Ir;

/// <summary>All that a model asks of the runtime, with the operands and the effect of each.</summary>
internal static class Intrinsics
{
    /// <summary>Whether the initial values hold a variable.</summary>
    public static readonly Intrinsic IsGiven = new("is_given", None, [Words]) { Result = Bool };

    /// <summary>
    /// Whether a solver's loop goes on. A trace has no use for its answer, and also needs the second.
    /// </summary>
    public static readonly Intrinsic GoesOn = new("goes_on", None, [Bool, Bool]) { Result = Bool };

    // Each takes the two ends of a loop, and gives one end of the range of it that this evaluation takes.
    public static readonly Intrinsic StartOfRange = new("start_of_range", None, [Int, Int]) { Result = Int };
    public static readonly Intrinsic EndOfRange = new("end_of_range", None, [Int, Int]) { Result = Int };

    /// <summary>Fills a buffer with a named variable of the data or the initial values.</summary>
    public static readonly Intrinsic Read = new("read", ChangesState, [WrittenBuffer, Words]) { TakesSizes = true };

    /// <summary>Takes a name, a kind, and how many of the last axes are column-major.</summary>
    public static readonly Intrinsic DeclareParameter = new(
        "declare_parameter",
        ChangesState,
        [Words, Role.VariableKind, Int]
    )
    {
        TakesSizes = true,
    };

    public static readonly Intrinsic DeclareOutput = new("declare_output", ChangesState, [Words, Role.VariableKind])
    {
        TakesSizes = true,
    };

    /// <summary>Gives the next output of a draw.</summary>
    public static readonly Intrinsic Output = new("output", ChangesState, [Real]);

    /// <summary>Rejects the draw if a term of the log density is not finite.</summary>
    public static readonly Intrinsic CheckTerm = new("check_term", ChangesState, [AnyReal]) { Rejects = true };

    // A message is written in parts. Each of the four after them takes all that has been written.
    public static readonly Intrinsic WriteText = new("write_text", HandlesText, [Words]);
    public static readonly Intrinsic WriteNumber = new("write_number", HandlesText, [Real]);
    public static readonly Intrinsic Print = new("print", HandlesText, []);
    public static readonly Intrinsic Discard = new("discard", HandlesText, []);
    public static readonly Intrinsic RejectWithText = new("reject_with_text", HandlesText, []) { Rejects = true };
    public static readonly Intrinsic FailWithText = new("fail_with_text", HandlesText, []);

    public static readonly Intrinsic DrawUniform = new("draw_uniform", ChangesState, []) { Result = Real };
    public static readonly Intrinsic DrawNormal = new("draw_normal", ChangesState, []) { Result = Real };
    public static readonly Intrinsic DrawGamma = new("draw_gamma", ChangesState, [Real]) { Result = Real };
    public static readonly Intrinsic DrawPoisson = new("draw_poisson", ChangesState, [Real]) { Result = Int };
    public static readonly Intrinsic DrawBinomial = new("draw_binomial", ChangesState, [Int, Real]) { Result = Int };

    /// <summary>Writes the positions, from zero, of so many keys in rising order.</summary>
    public static readonly Intrinsic Order = new("order", None, [WrittenBuffer, ReadBuffer, Int]);

    /// <summary>Zeroes so many elements.</summary>
    public static readonly Intrinsic Clear = new("clear", None, [WrittenBuffer, Int]);

    /// <summary>
    /// Takes a matrix, a first row, a count, a width, a vector, its start, and a buffer for the products.
    /// </summary>
    public static readonly Intrinsic MultiplyRows = new(
        "multiply_rows",
        None,
        [ReadBuffer, Int, Int, Int, ReadBuffer, Int, WrittenBuffer]
    );

    /// <summary>The transpose of <see cref="MultiplyRows"/>: adds each row, times its factor, to the vector.</summary>
    public static readonly Intrinsic AddRows = new(
        "add_rows",
        None,
        [ReadBuffer, Int, Int, Int, WrittenBuffer, Int, ReadBuffer]
    );

    // Each writes a function of so many arguments.
    public static readonly Intrinsic ExpOfEach = new("exp_of_each", None, [WrittenBuffer, ReadBuffer, Int]);
    public static readonly Intrinsic DecayOfEach = new("decay_of_each", None, [WrittenBuffer, ReadBuffer, Int]);

    // The tape, which carries values from the forward sweep to the reverse one.
    public static readonly Intrinsic Push = new("push", ChangesState, [AnyValue]);
    public static readonly Intrinsic Pop = new("pop", ChangesState, []) { Result = AnyValue };

    // Recordings, which carry values from the binding of the data to each evaluation.
    public static readonly Intrinsic Record = new("record", ChangesState, [Recording, Real]);
    public static readonly Intrinsic Rewind = new("rewind", ChangesState, [Recording]);
    public static readonly Intrinsic Skip = new("skip", ChangesState, [Recording, Int]);

    /// <summary>The next value. A recording has one reader, so dropping that disturbs nothing else.</summary>
    public static readonly Intrinsic Replay = new("replay", None, [Recording]) { Result = Real };
}
