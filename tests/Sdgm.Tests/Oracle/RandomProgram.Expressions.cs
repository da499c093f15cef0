namespace Sdgm.Tests.Oracle;

internal sealed partial class RandomProgram
{
    private string Assignable() =>
        Pick(
            () => "total",
            () => $"w[{Index()}]",
            () => $"q[{OneOf("1", "2")}, {Index()}]",
            () => reals.Count > 0 ? OneOf([.. reals]) : "total"
        );

    /// <summary>An int from 1 to N.</summary>
    private string Index()
    {
        if (MayJump && OneIn(20))
            return OneOf("(a > 0.1234 ? 2 : 5)", "min(to_int(3 * abs(a)) + 1, N)", "(1 + (u[1] > 0))");
        if (OneIn(6))
            return OneOf("k", "h[k]");
        if (indexes.Count == 0)
            return $"{1 + random.Next(12)}";
        return OneOf(
            OneOf([.. indexes]),
            $"g[{indexes[^1]}]",
            $"max({indexes[^1]} - 1, 1)",
            $"(N + 1 - {indexes[^1]})"
        );
    }

    /// <summary>Any int. Its sums may wrap round.</summary>
    private string Int(int depth) =>
        depth == 0
            ? Pick(Index, () => OneOf("big", "wrapped", "2147483647", "zero", "(-big)"))
            : Pick(
                () => Int(0),
                () => $"({Int(depth - 1)} {OneOf("+", "-")} {Int(depth - 1)})",
                () => $"({Int(depth - 1)} {OneOf("%/%", "%")} {OneOf("3", "k", "(-2)")})",
                () => $"({Int(depth - 1)} % 1000 * {Index()})",
                () => $"(-{OneOf("max", "min")}({Int(depth - 1)}, {Int(0)}))"
            );

    // The odd constants keep ties from arising.
    private string Condition() =>
        Pick(
            () => $"{Real(1)} > 0.1234",
            () => $"d[{Index()}] > 0",
            () => $"{Int(1)} {OneOf("<", ">=", "==", "!=")} {Int(0)}",
            () => $"{Real(0)} < 0.4321 && u[{Index()}] > -0.5",
            () => $"g[{Index()}] > 4 || {Real(0)} > 0.789",
            () => $"!({Index()} < k && w[k - 1] > 0.321)"
        );

    private string Real(int depth) =>
        depth == 0
            ? Leaf()
            : Pick(
                Leaf,
                () => $"({Real(depth - 1)} {OneOf("+", "-", "*")} {Real(depth - 1)})",
                () => $"({Real(depth - 1)} {OneOf("+", "-", "*")} {Real(depth - 1)})",
                () => $"({Real(depth - 1)} / (1 + square({Real(depth - 1)})))",
                () => $"{OneOf("sin", "tanh", "inv_logit", "log1p_exp", "Phi")}({Real(depth - 1)})",
                () => $"{OneOf("log_sum_exp", "fmax")}({Real(depth - 1)}, 0.0123 + {Real(depth - 1)})",
                () => $"(a > 0 ? sqrt(a + 0.01) * {Real(depth - 1)} : log(0.5 - a))",
                () => $"({Condition()} ? {Real(depth - 1)} : {Leaf()})",
                () => MayJump ? $"bend({Leaf()} + 0.0111, {Leaf()})" : $"dot_self(m[ : , {Index()}])",
                () => $"{OneOf("mean", "log_sum_exp")}(head({Vector(depth - 1)}, 2))",
                () => $"sin({OneOf("sum", "dot_self")}({Slice()}))",
                () => $"(X[{Index()}] * {Pair()})",
                () => Pick(() => $"(0.1 * ({Int(1)} % 5))", () => $"({Condition()})", CallOfMade)
            );

    private string Leaf()
    {
        if (MayReadTarget && OneIn(5))
            return "sin(0.01 * target())";
        return Pick(
            () => "a",
            () => "s",
            () => "0.7",
            () => $"{OneOf("u", "v", "d")}[{Index()}]",
            () => $"{OneOf("u", "v", "d")}[{Index()}]",
            () => $"m[{OneOf("1", "2")}, {Index()}]",
            Assignable,
            Assignable
        );
    }

    // Each call is inlined, so there are only a few.
    private string CallOfMade()
    {
        if (place == Place.Function || callsOfMadeLeft == 0)
            return Leaf();
        callsOfMadeLeft--;
        return $"sin(made({OneOf("a", "u[2]")}, s, {OneOf("u", "w")}, v, m, N, zero, big, {OneOf("g", "h")}, d, X))";
    }

    /// <summary>A vector of two elements.</summary>
    private string Pair() =>
        Pick(() => $"[{Leaf()}, 0.5]'", () => $"{OneOf("m", "q")}[ : , {Index()}]", () => $"{OneOf("u", "w")}[3:4]");

    /// <summary>A vector of any size up to N, which may be empty.</summary>
    private string Slice() =>
        Pick(
            () => $"{Vector(0)}[{Index()}:{Index()}]",
            () => $"{Vector(0)}[{Index()}: ]",
            () => $"{Vector(1)}[ : ({Index()} - 1)]",
            () => $"{Vector(0)}[h[2:{Index()}]]",
            () => $"{OneOf("head", "tail")}({Vector(1)}, {Index()} - 1)",
            () => $"segment({Vector(0)}, k, min(N - k, 3))",
            () => $"to_vector(q[ : , {Index()}:k])"
        );

    /// <summary>A vector of N elements.</summary>
    private string Vector(int depth) =>
        depth == 0
            ? OneOf("u", "v", "w", "w", "d", "u[g]", "w[h]", "m[2]'", "q[1]'")
            : Pick(
                () => Vector(0),
                () => $"({Vector(depth - 1)} {OneOf("+", "-", ".*")} {Vector(depth - 1)})",
                () => $"({Leaf()} * {Vector(depth - 1)})",
                () => $"({OneOf("m'", "X", "q'")} * {Pair()})",
                () => $"append_row(tail({Vector(depth - 1)}, N - 1), {Leaf()})",
                () => MayJump ? $"({Condition()} ? {Vector(depth - 1)} : rep_vector({Leaf()}, N))" : Vector(0),
                () => MayJump ? OneOf($"shift({Vector(depth - 1)}, a)", "sort_asc(u)") : $"cos({Vector(depth - 1)})"
            );
}
