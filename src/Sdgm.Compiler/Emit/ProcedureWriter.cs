using System.Diagnostics;
using System.Text;
using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Emit;

/// <summary>What stands for a real that depends on the parameters.</summary>
internal enum Dialect
{
    /// <summary>A double: one draw.</summary>
    Scalar,
    Lanes,

    /// <summary>A value with the set of coordinates that it depends on.</summary>
    Trace,
}

/// <summary>A method of the generated class. It is hot if it runs for every draw.</summary>
internal sealed record Method(string Name, Dialect Dialect, Code Code, Storage[] Parameters, bool IsHot = false);

/// <summary>Writes one procedure as C#. This file holds its methods and statements.</summary>
internal sealed partial class ProcedureWriter
{
    private readonly Method method;
    private readonly ClassScope scope;
    private readonly SourceText source;
    private readonly StringBuilder text;
    private readonly Code code;
    private readonly HashSet<Variable> fields;
    private readonly Dictionary<Atom, Instruction> folded;
    private readonly Queue<(string Name, Code Body)> waiting = [];
    private int depth = 1,
        citedLine;
    private bool sumsLocally;

    /// <summary>The <paramref name="shared"/> variables are those that other procedures use too.</summary>
    public ProcedureWriter(
        Method method,
        ClassScope scope,
        SourceText source,
        StringBuilder text,
        IEnumerable<Variable> shared
    )
    {
        (this.method, this.scope, this.source, this.text) = (method, scope, source, text);
        code = Outlining.Apply(method.Code);
        fields = [.. shared];
        FindFields(code, code, []);
        folded = Folding.Choose(code, temp =>
            !fields.Contains(temp) && !(method.Dialect == Dialect.Trace && temp.IsWide)
        );
    }

    public void Write()
    {
        // Fields are named first, so that no local can hide one.
        foreach (Variable variable in code.Flatten().SelectMany(Mentions).Where(fields.Contains))
            Name(variable);
        string[] names = ["theta", "thetaAdjoint"];
        WriteMethod(
            $"protected override void {method.Name}({string.Join(", ", method.Parameters.Select((parameter, i) => $"{TypeOf(parameter)} {names[i]}"))})",
            () =>
            {
                foreach (
                    (Storage parameter, string name) in method
                        .Parameters.Zip(names)
                        .Where(pair => fields.Contains(pair.First))
                )
                    Line($"this.{Name(parameter)} = {name};");
                WriteOwnCode(code);
            }
        );
        while (waiting.TryDequeue(out var part))
            WriteMethod($"private void {part.Name}()", () => WriteOwnCode(part.Body));
    }

    /// <summary>The instructions that a method holds itself, leaving out the parts that it calls.</summary>
    private static IEnumerable<Instruction> Own(Code body) =>
        body.Where(instruction => instruction is not Part)
            .SelectMany(instruction => instruction.Bodies.SelectMany(Own).Prepend(instruction));

    private static IEnumerable<Variable> Mentions(Instruction instruction) =>
        instruction.Uses.Append(instruction.Defines).Append(instruction.Writes).OfType<Variable>();

    /// <summary>Buffers, and whatever two methods mention, live in fields.</summary>
    private void FindFields(Code body, Code home, Dictionary<Variable, Code> homes)
    {
        foreach (Instruction instruction in body)
        {
            foreach (Variable variable in Mentions(instruction))
            {
                if (
                    variable is Storage { Kind: not StorageKind.Cell }
                    || (!homes.TryAdd(variable, home) && homes[variable] != home)
                )
                    fields.Add(variable);
            }

            foreach (Code inner in instruction.Bodies)
                FindFields(inner, instruction is Part ? inner : home, homes);
        }
    }

    private void WriteMethod(string header, Action writeBody)
    {
        (citedLine, temporaries) = (0, 0);
        locals.Clear();
        localNames.Clear();
        text.Append('\n');
        if (method.IsHot)
            Line("[MethodImpl(MethodImplOptions.AggressiveOptimization)]");
        Braces(header, writeBody);
    }

    // The JIT reads a field again after every store through a pointer, so loops over lanes work on locals.
    private void WriteOwnCode(Code body)
    {
        List<Instruction> looped =
            method.Dialect == Dialect.Lanes ? [.. Own(body).OfType<Loop>().SelectMany(loop => Own(loop.Body))] : [];
        IEnumerable<Variable?> changed = body.Flatten()
            .Select(instruction =>
                instruction is Allocate || instruction.Writes is { Kind: not StorageKind.Buffer }
                    ? instruction.Writes
                    : (Variable?)instruction.Defines
            );
        foreach (
            Variable variable in looped
                .SelectMany(Mentions)
                .Where(variable =>
                    fields.Contains(variable)
                    && !(variable.IsWide && variable is not Storage { Kind: StorageKind.Buffer })
                )
                .Except(changed)
                .OfType<Variable>()
        )
            Line($"{TypeOf(variable)} {Name(variable)} = this.{Name(variable)};");
        sumsLocally = looped.Exists(instruction => instruction is AddTarget);
        if (sumsLocally)
            Line("Lanes target = 0.0;");
        WriteAll(body);
        if (sumsLocally)
            Line("LogDensity += target;");
    }

    private void Line(string line) => text.Append(' ', 4 * depth).Append(line).Append('\n');

    private void Braces(string header, Action writeBody)
    {
        Line(header);
        Line("{");
        depth++;
        writeBody();
        depth--;
        Line("}");
    }

    private void WriteAll(Code body)
    {
        foreach (Instruction instruction in body)
        {
            if (
                instruction is Declare { Initial: null }
                || (instruction.Defines is { } result && folded.ContainsKey(result))
            )
                continue;
            if (instruction is AddTarget && method.Dialect == Dialect.Trace)
                continue;
            Cite(instruction);
            Write(instruction);
            if (instruction.Bodies.Any() && method.Dialect == Dialect.Trace)
                citedLine = 0;
        }
    }

    private void Cite(Instruction instruction)
    {
        if (instruction.Line == 0 || instruction.Line == citedLine || instruction is Part)
            return;
        citedLine = instruction.Line;
        Line(CSharpText.Comment($"{Path.GetFileName(source.Place(citedLine))}: {source.LineText(citedLine).Trim()}"));
        if (method.Dialect == Dialect.Trace)
            Line($"tracer.Line = {citedLine};");
    }

    private void Write(Instruction instruction)
    {
        switch (instruction)
        {
            case Let or Load:
                Define(instruction.Defines!, Expression(instruction).Text);
                break;
            case Declare declare:
                Define(declare.Target, Text(declare.Initial!));
                break;
            case Store store:
                Line(Assignment(Place(store.Target, store.Index), store));
                break;
            case AddTarget add:
                Line($"{(sumsLocally ? "target" : "LogDensity")} += {Text(add.Value)};");
                break;
            case Effect { Result: null } effect:
                Line($"{Fill(effect.Format, effect.Operands.Select(operand => Text(operand)))};");
                break;
            case Effect effect:
                Define(effect.Result, Fill(effect.Format, effect.Operands.Select(operand => Text(operand))));
                break;
            case Allocate allocate:
                Write(allocate);
                break;
            case Check check:
                Write(check);
                break;
            case Loop loop:
                Write(loop);
                break;
            case Branch { Then.Count: 0 } branch:
                WriteBody($"if ({Negated(branch.Condition)})", branch.Else);
                break;
            case Branch branch:
                WriteBody($"if ({Text(branch.Condition)})", branch.Then);
                if (branch.Else.Count > 0)
                    WriteBody("else", branch.Else);
                break;
            case Part part:
                string name = scope.Reserve($"{method.Name}AtLine{part.Line}");
                waiting.Enqueue((name, part.Body));
                Line($"{name}();");
                break;
            default:
                throw new UnreachableException();
        }
    }

    private void WriteBody(string header, Code body)
    {
        if (method.Dialect == Dialect.Trace)
            citedLine = 0;
        Braces(header, () => WriteAll(body));
    }

    private void Define(Variable variable, string value) => Line($"{Declared(variable)} = {value};");

    private string Declared(Variable variable) =>
        fields.Contains(variable) ? Name(variable) : $"{TypeOf(variable)} {Name(variable)}";

    private string Assignment(string place, Store store)
    {
        if (!store.Adds)
            return $"{place} = {Text(store.Value)};";
        return IsTraced(store.Target)
            ? $"{place} = tracer.Linear({place}.Value + {Plain(store.Value, Op.Primary)}, {place}, {Text(store.Value)});"
            : $"{place} += {Text(store.Value)};";
    }

    private void Write(Allocate allocate)
    {
        (string name, string element) = (Name(allocate.Target), ElementTypeOf(allocate.Target));
        Line(
            $"{name} = {(allocate.Target.IsAdjoint ? "adjoints" : "memory")}.Reserve<{element}>({scope.Slot(allocate.Target)}, {Text(allocate.Length)}, {allocate.Line});"
        );
        if (allocate.Filler is not null)
            Line($"Fill<{element}>({name}, {Text(allocate.Length)}, {Text(allocate.Filler)});");
    }

    private void Write(Check check)
    {
        string message = string.Join(
            ", ",
            [$"{check.Line}", CSharpText.Quote(check.Format), .. check.Values.Select(value => Plain(value, 0))]
        );
        if (IsLanes(check.Condition))
            Line($"if (!{Text(check.Condition, Op.Primary)}.All) Reject({Negated(check.Condition)}, {message});");
        else
            Line(
                (check.Condition is Constant ? "" : $"if ({Negated(check.Condition)}) ")
                    + (
                        check.IsFatal ? $"throw Fault({message});"
                        : check.Values.Any(IsLanes) ? $"Reject(true, {message});"
                        : $"RejectAll({message});"
                    )
            );
    }

    private void Write(Loop loop)
    {
        string index = Name(loop.Index),
            running = loop.Running is null ? "" : $" && {Name(loop.Running)} != 0";
        WriteBody(
            loop.Descends
                ? $"for ({Declared(loop.Index)} = {Text(loop.To, Ops.Subtract.Precedence)} - 1; {index} >= {Text(loop.From)}; {index}--)"
                : $"for ({Declared(loop.Index)} = {Text(loop.From)}; {index} < {Text(loop.To)}{running}; {index}++)",
            loop.Body
        );
    }
}
