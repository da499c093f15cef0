namespace Sdgm.Tests.Oracle;

/// <summary>
/// Writes random well-typed programs, whose reals stay bounded and away from ties. This file holds blocks and
/// statements.
/// </summary>
internal sealed partial class RandomProgram(int seed)
{
    public const int Dimension = 50;

    public const string Data = """
        {
          "N": 12, "zero": 0, "big": 2147483647,
          "g": [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 12, 8],
          "d": [0.5, -1, 0.25, 2, 1, -0.5, 0.75, 1.5, -2, 0.1, 0.9, -0.3],
          "X": [[1, 0.2], [1, -1], [0, 0.5], [2, 1], [-1, 1], [0.3, 0],
                [1, 1], [0, 2], [-2, 1], [0.1, 3], [1, 0], [0, -1]]
        }
        """;

    private const string Helpers = """
        real bend(real x, real y) {
          if (x > y) return sin(x * y);
          for (k in 1:2) if (x > 0.3 * k) return cos(y) * k;
          return tanh(x);
        }
        vector shift(vector v, real by) { vector[size(v)] w = v; w[1] = w[1] * by; return by > 0 ? w : -w; }
        void nudge_lp(real x) { target += -0.1 * square(x); }
        real pull_lp(real x) { x ~ normal(0, 3); return sin(x); }
        """;

    private const string Declarations = """
        data { int N; int zero; int big; array[N] int g; vector[N] d; matrix[N, 2] X; }
        parameters { real a; real<lower=0> s; vector[N] u; vector<lower=-1, upper=2>[N] v; matrix[2, N] m; }
        """;

    // The function that is made up for each program sees all that the blocks do.
    private const string MadeHeading =
        "real made(real a, real s, vector u, vector v, matrix m, int N, int zero, int big, array[] int g, vector d, "
        + "matrix X)";

    private const string Locals = """
        real total = 0; vector[N] w = d; matrix[2, N] q = X'; array[N] int h = g; int k = 3; int wrapped = big;
        int unset;
        """;

    private const string Digest = "sin(total) + sum(cos(w)) + sum(sin(q[1] - 2 * q[2])) + 0.1 * (h[k] + wrapped % 7)";

    private readonly Random random = new(seed);
    private readonly List<string> reals = [];
    private readonly List<string> indexes = [];
    private Place place;
    private int names;
    private int loopDepth;
    private int callsOfMadeLeft = 2;

    private enum Place
    {
        Function,
        Model,
        GeneratedQuantities,
    }

    // Half the programs keep to one path, so that their graphs are sparse and worth checking.
    private bool MayJump => seed % 2 == 0;

    // Reading the target changes how every loop is differentiated, so most programs do not.
    private bool MayReadTarget => seed % 5 == 0 && place == Place.Model;

    public string Write()
    {
        string function = Body(Place.Function, depth: 2, length: 3);
        string model = Body(Place.Model, depth: 3, length: 6);
        string quantities = Body(Place.GeneratedQuantities, depth: 2, length: 3);
        return $$"""
            functions {
            {{Helpers}}
            {{MadeHeading}} {
            {{function}}return {{Digest}};
            }
            }
            {{Declarations}}
            model {
            {{model}}target += {{Digest}};
            }
            generated quantities {
            {{quantities}}
            }
            """;
    }

    private string Pick(params Func<string>[] choices) => choices[random.Next(choices.Length)]();

    private string OneOf(params string[] choices) => choices[random.Next(choices.Length)];

    private bool OneIn(int chances) => random.Next(chances) == 0;

    private string NewName(string prefix)
    {
        names++;
        return $"{prefix}{names}";
    }

    private string Body(Place where, int depth, int length)
    {
        place = where;
        string statements = Block(depth, length);
        if (where != Place.GeneratedQuantities)
            return $"{Locals}\n{statements}";
        return $"real digest; vector[N] last;\n{{\n{Locals}\n{statements}digest = {Digest}; last = w;\n}}";
    }

    private string Block(int depth, int length)
    {
        int known = reals.Count;
        string text = string.Concat(Enumerable.Range(0, 1 + random.Next(length)).Select(_ => Statement(depth) + "\n"));
        reals.RemoveRange(known, reals.Count - known);
        return text;
    }

    private string Statement(int depth)
    {
        if (depth > 0 && random.Next(5) < 2)
            return Compound(depth - 1);
        if (OneIn(8))
            return GuardedHazard();
        if (OneIn(8))
            return Exit();
        return Pick(
            Increment,
            Increment,
            ScalarAssignment,
            VectorAssignment,
            AliasingAssignment,
            IntAssignment,
            Declaration
        );
    }

    private string Increment() =>
        place != Place.Model
            ? ScalarAssignment()
            : Pick(
                () => $"target += {Real(2)};",
                () => $"target += sin({Slice()});",
                () => $"target += {Real(1)} - pull_lp({Real(1)}) + {Real(0)};",
                () => $"{Real(1)} ~ normal({Real(1)}, 1 + s);",
                () => $"{Vector(1)} ~ student_t(4, {Real(1)}, 2);",
                () => $"{Vector(0)} ~ normal(X * {Pair()}, 1 + s);",
                () => $"nudge_lp({Real(1)});"
            );

    private string ScalarAssignment() => $"{Assignable()} {OneOf("=", "+=", "-=", "*=")} sin({Real(2)});";

    private string VectorAssignment() =>
        Pick(
            () => $"w {OneOf("=", "+=", "-=", ".*=")} tanh({Vector(2)});",
            () => $"q[{OneOf("1", "2")}] {OneOf("=", "+=")} sin({Vector(1)})';",
            () => $"q[ : , {Index()}] = cos({Pair()});",
            () => $"w[{Index()}:{Index()}] {OneOf("+=", "*=")} sin({Real(1)});"
        );

    private string AliasingAssignment() =>
        OneOf(
            "w[2:N] = w[1:(N - 1)];",
            "w[ : (N - 2)] -= 0.5 * sin(w[3: ]);",
            "w[g] += 0.1 * u;",
            "w[h] = w;",
            "w = w[h];",
            "w = reverse(w);",
            "w += sin(w[k]);",
            "w = append_row(w[k:N], head(w, k - 1));",
            "w = tanh(cumulative_sum(w));",
            "q[1] = q[2] .* sin(q[1]);",
            "q[{2, 1}] = q;",
            "q[ : , g] = q;",
            "q[ : , 1:2] = q[ : , 1:2]';",
            "q[2][3:4] = q[ : , 4]';",
            "h[h] = g;",
            "h = h[h];",
            "h[h[1]] = h[2];"
        );

    private string IntAssignment() =>
        Pick(
            () => $"k = {Index()};",
            () => $"k = abs({Int(2)} % N) + 1;",
            () => $"h[{Index()}] = {Index()};",
            () => $"wrapped {OneOf("=", "+=", "-=")} {Int(2)};"
        );

    private string Declaration()
    {
        string name = NewName("r");
        string text = Pick(
            () => $"real {name} = sin({Real(2)});",
            () => $"vector[N] {name}v = {Vector(1)}; {AliasingAssignment()} real {name} = sin({name}v[{Index()}]);"
        );
        reals.Add(name);
        return text;
    }

    private string Exit()
    {
        if (loopDepth > 0 && !OneIn(3))
            return $"if ({Condition()}) {(MayJump ? OneOf("break", "continue") : "continue")};";
        return place == Place.Function && (MayJump || loopDepth == 0)
            ? $"if ({Condition()}) return sin({Real(1)});"
            : ScalarAssignment();
    }

    private string Compound(int depth) =>
        Pick(
            () => $"if ({Condition()}) {{\n{Block(depth, 3)}}}",
            () => $"if ({Condition()}) {{\n{Block(depth, 2)}}} else {{\n{Block(depth, 2)}}}",
            () => RangeLoop(depth),
            () => RangeLoop(depth),
            () =>
                Pick(
                    () => EachLoop(depth),
                    () => GrowingLocal(depth),
                    () => MayJump ? WhileLoop(depth) : RangeLoop(depth)
                )
        );

    private string LoopBody(int depth)
    {
        loopDepth++;
        string body = Block(depth, 3);
        loopDepth--;
        return body;
    }

    private string RangeLoop(int depth)
    {
        string index = NewName("i");
        string range =
            indexes.Count > 0
                ? OneOf($"1:min({indexes[^1]} - 1, 2)", "2:3", "1:zero", "1:min(k, 3)")
                : OneOf("1:N", "3:N", "1:k", "k:h[2]");
        indexes.Add(index);
        string text = $"for ({index} in {range}) {{\n{LoopBody(depth)}}}";
        indexes.RemoveAt(indexes.Count - 1);
        return text;
    }

    private string EachLoop(int depth)
    {
        string element = NewName("e");
        string container = OneOf("u[2:4]", "w[1:3]", "m[ : , 1:2]");
        return $"for ({element} in {container}) {{\ntotal += sin({element});\n{LoopBody(depth)}}}";
    }

    /// <summary>A container whose size changes from turn to turn.</summary>
    private string GrowingLocal(int depth)
    {
        string name = NewName("z");
        string size = Index();
        return $"{{ int {name}n = {size}; vector[{name}n] {name} = head({Vector(1)}, {name}n); {name}[1] *= a;\n"
            + $"{Block(depth, 2)}total += sin(sum({name})); }}";
    }

    // The counter changes first, so that no jump can keep the loop from ending.
    private string WhileLoop(int depth)
    {
        string counter = NewName("c");
        return Pick(
            () =>
                $"{{ real {counter} = 3 * abs(a) + 0.1; while ({counter} > 1) {{ {counter} /= 2;\n"
                + $"total += 0.1 * {counter};\n{LoopBody(depth)}}} }}",
            () => $"for ({counter} in 1:big) {{ if ({counter} > 2 * abs(a)) break;\n{LoopBody(depth)}}}",
            () => $"for ({counter} in (big - 3):(big - 1)) {{ wrapped += {counter};\n{LoopBody(depth)}}}"
        );
    }

    /// <summary>A statement that fails or rejects, mostly where few draws or none can reach it.</summary>
    private string GuardedHazard() =>
        Pick(
            () => $"if ({OneOf("a > 100", "u[1] < -100", "zero > 0", "k > N")}) {Hazard()}",
            () => $"if (a < 100) total += 0.1; else {Hazard()}",
            () => $"for ({NewName("j")} in 1:{OneOf("zero", MayJump ? "to_int(a / 100)" : "zero")}) {Hazard()}",
            () => $"for ({NewName("j")} in 1:2) {{ if (a < 100) continue; {Hazard()} }}",
            () => $"if (a > 0.9) {{ if (a > 0.8) reject(\"a is \", a); {Hazard()} }}",
            () => $"if (a > 0.9) for (turn in 1:2) {{ if (a * turn > 0.8) reject(\"no\"); {Hazard()} }}",
            () => $"if (a > 1) {Hazard()}",
            () => OneIn(8) ? Hazard() : "print(a, w[1:2]);"
        );

    private string Hazard() =>
        OneOf(
            "total += u[N + 1];",
            "total += u[big];",
            "total += w[unset];",
            "total += sum(u[2:unset]);",
            "total += sum(u[(unset + unset + 1):3]);",
            "total += sum(u[(big + big + 3):3]);",
            "total += sum(segment(u, 2, big));",
            "total += sum(tail(w, N + 1));",
            "total += sum(rep_vector(a, zero - 1));",
            "total += u[{1, 13}][1];",
            "total += a * (6 %/% zero);",
            "total += a * (k % zero);",
            "total += (-big - 1) %/% (zero - 1);",
            "total += big * (k + 1);",
            "total += size(append_row(rep_vector(0, big), u));",
            "total += normal_lpdf(a | 0, zero);",
            "total += dot_product(u, head(w, 3));",
            "for (length in 1:2) total += head(u, length)[big - 1];",
            "w[2:3] = u[1:3];",
            "{ vector[unset] never; }",
            "{ vector[big] huge; huge[k] = a; total += huge[k]; }",
            "reject(\"at \", a);",
            "reject(\"at \", u);",
            "fatal_error(\"at \", k);"
        );
}
