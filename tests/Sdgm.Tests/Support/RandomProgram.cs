namespace Sdgm.Tests;

/// <summary>Writes random well-typed programs. Values stay bounded, so that finite differences can judge their gradients.</summary>
internal sealed class RandomProgram(int seed)
{
    public const string Data =
        """{"N": 12, "g": [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 12, 8], "d": [0.5, -1, 0.25, 2, 1, -0.5, 0.75, 1.5, -2, 0.1, 0.9, -0.3]}""";

    private const string Preamble = """
        functions {
          real bend(real x, real y) {
            if (x > y) return sin(x * y);
            for (k in 1:2) if (x > 0.3 * k) return cos(y) * k;
            return tanh(x);
          }
          vector shift(vector v, real by) { vector[size(v)] w = v; w[1] = w[1] * by; return by > 0 ? w : -w; }
          void nudge_lp(real x) { target += -0.1 * square(x); }
        }
        data { int N; array[N] int g; vector[N] d; }
        parameters { real a; real<lower=0> s; vector[N] u; vector<lower=-1, upper=2>[N] v; matrix[2, N] m; }
        """;

    private readonly Random random = new(seed);
    private readonly List<string> reals = [],
        indexes = [];
    private int names;

    // Half the programs keep to one path, so that their graphs are sparse and worth checking.
    private bool MayJump => seed % 2 == 0;

    public string Write() =>
        $"{Preamble}\nmodel {{\nreal total = 0;\nvector[N] w = d;\n{Block(3, 6)}target += sin(total) + sum(cos(w));\n}}";

    private string Pick(params Func<string>[] choices) => choices[random.Next(choices.Length)]();

    private string Block(int depth, int length)
    {
        int known = reals.Count;
        string text = string.Concat(Enumerable.Range(0, 1 + random.Next(length)).Select(_ => Statement(depth) + "\n"));
        reals.RemoveRange(known, reals.Count - known);
        return text;
    }

    private string Statement(int depth) =>
        depth > 0 && random.Next(5) < 2
            ? Compound(depth - 1)
            : Pick(
                () => $"target += {Real(2)};",
                () => $"{Real(1)} ~ normal({Real(1)}, 1 + s);",
                () => $"{Vector(1)} ~ student_t(4, {Real(1)}, 2);",
                () => $"nudge_lp({Real(1)});",
                () => $"{Assignable()} {Pick(() => "=", () => "+=", () => "-=", () => "*=")} sin({Real(2)});",
                () => $"w {Pick(() => "=", () => "+=", () => ".*=")} tanh({Vector(2)});",
                () => Pick(() => "w[2:N] = w[1:(N - 1)];", () => "w[g] += 0.1 * u;", () => "w = reverse(w);"),
                Declaration
            );

    private string Declaration()
    {
        string text = $"real r{++names} = sin({Real(2)});";
        reals.Add($"r{names}");
        return text;
    }

    private string Compound(int depth) =>
        Pick(
            () => $"if ({Condition()}) {{\n{Block(depth, 3)}}}",
            () => $"if ({Condition()}) {{\n{Block(depth, 2)}}} else {{\n{Block(depth, 2)}}}",
            () => Loop(depth),
            () => Loop(depth),
            () =>
                MayJump
                    ? $"{{ real c{++names} = 3 * abs(a) + 0.1; while (c{names} > 1) {{ c{names} /= 2; total += 0.1 * c{names} * {Real(0)}; }} }}"
                    : Loop(depth)
        );

    private string Loop(int depth)
    {
        string index = $"i{++names}",
            range = indexes.Count > 0
                ? Pick(() => $"1:min({indexes[^1]} - 1, 2)", () => "2:3")
                : Pick(() => "1:N", () => "3:N");
        indexes.Add(index);
        string jump =
            random.Next(3) == 0
                ? $"if ({Condition()}) {(MayJump && random.Next(2) == 0 ? "break" : "continue")};\n"
                : "";
        string text = $"for ({index} in {range}) {{\n{Block(depth, 2)}{jump}{Block(0, 2)}}}";
        indexes.RemoveAt(indexes.Count - 1);
        return text;
    }

    private string Assignable() =>
        Pick(() => "total", () => $"w[{Index()}]", () => reals.Count > 0 ? reals[random.Next(reals.Count)] : "total");

    private string Index() =>
        indexes.Count == 0
            ? $"{1 + random.Next(12)}"
            : Pick(
                () => indexes[random.Next(indexes.Count)],
                () => $"g[{indexes[^1]}]",
                () => $"max({indexes[^1]} - 1, 1)"
            );

    // The odd constant keeps ties, at which a branch has no derivative, from arising.
    private string Condition() =>
        Pick(
            () => $"{Real(1)} > 0.1234",
            () => $"d[{Index()}] > 0",
            () => $"{Real(0)} < 0.4321 && u[{Index()}] > -0.5",
            () => $"g[{Index()}] > 4 || {Real(0)} > 0.789"
        );

    private string Real(int depth) =>
        depth == 0
            ? Pick(
                () => "a",
                () => "s",
                () => "0.7",
                () => $"u[{Index()}]",
                () => $"v[{Index()}]",
                () => $"m[{1 + random.Next(2)}, {Index()}]",
                () => $"d[{Index()}]",
                Assignable
            )
            : Pick(
                () => Real(0),
                () => $"({Real(depth - 1)} {Pick(() => "+", () => "-", () => "*")} {Real(depth - 1)})",
                () => $"({Real(depth - 1)} / (1 + square({Real(depth - 1)})))",
                () =>
                    $"{Pick(() => "sin", () => "tanh", () => "inv_logit", () => "log1p_exp", () => "Phi")}({Real(depth - 1)})",
                () => $"log_sum_exp({Real(depth - 1)}, {Real(depth - 1)})",
                () => $"(a > 0 ? sqrt(a + 0.01) * {Real(depth - 1)} : log(0.5 - a))",
                () => $"({Condition()} ? {Real(depth - 1)} : {Real(0)})",
                () => MayJump ? $"bend({Real(0)} + 0.0111, {Real(0)})" : $"dot_self(m[ : , {Index()}])",
                () => $"mean(head({Vector(depth - 1)}, 2))"
            );

    private string Vector(int depth) =>
        depth == 0
            ? Pick(() => "u", () => "v", () => "w", () => "d", () => "u[g]", () => "m[2]'")
            : Pick(
                () => Vector(0),
                () => $"({Vector(depth - 1)} {Pick(() => "+", () => ".*")} {Vector(depth - 1)})",
                () => $"({Real(0)} * {Vector(depth - 1)})",
                () => $"(m' * [{Real(0)}, 0.5]')",
                () => $"append_row(tail({Vector(depth - 1)}, N - 1), {Real(0)})",
                () => MayJump ? $"shift({Vector(depth - 1)}, a)" : $"cos({Vector(depth - 1)})"
            );
}
