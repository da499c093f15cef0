using System.Diagnostics;
using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Emit;

// Statements.
internal sealed partial class ProcedureWriter
{
    private int citedLine;

    private bool IsTracing => method.Dialect == Dialect.Trace;

    private string Text(Atom atom) => expressions.Text(atom);

    private void WriteAll(Code body)
    {
        foreach (Instruction instruction in body.Where(NeedsStatement))
        {
            Cite(instruction);
            Write(instruction);

            // The tracer's line is set as the code runs, so after a body it is unknown.
            if (IsTracing && instruction.Bodies.Any())
                citedLine = 0;
        }
    }

    private bool NeedsStatement(Instruction instruction) =>
        instruction switch
        {
            Declare { Initial: null } => false,
            AddTarget => !IsTracing,
            _ => instruction.Defines is not { } result || !expressions.IsFolded(result),
        };

    private void Cite(Instruction instruction)
    {
        if (instruction.Line == 0 || instruction.Line == citedLine || instruction is Part)
            return;

        citedLine = instruction.Line;
        string place = Path.GetFileName(source.Place(citedLine));
        text.Line(CSharpText.Comment($"{place}: {source.LineText(citedLine).Trim()}"));
        if (IsTracing)
            text.Line($"tracer.Line = {citedLine};");
    }

    private void Write(Instruction instruction)
    {
        switch (instruction)
        {
            case Invoke { Result: null }:
                text.Line($"{expressions.Of(instruction)};");
                break;
            case Let or Load or Invoke:
                Define(instruction.Defines!, expressions.Of(instruction));
                break;
            case Declare declare:
                Define(declare.Target, Text(declare.Initial!));
                break;
            case AddTarget add:
                text.Line($"{(sumsLocally ? "target" : "LogDensity")} += {Text(add.Value)};");
                break;
            case Store store:
                Write(store);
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
            case Branch branch:
                Write(branch);
                break;
            case Attempt attempt:
                WriteBody("try", attempt.Body);
                text.Line("catch (ModelException) { }");
                break;
            case Part part:
                string name = scope.Reserve($"{method.Name}AtLine{part.Line}");
                unwrittenParts.Enqueue(new(name, part.Body));
                text.Line($"{name}();");
                break;
            default:
                throw new UnreachableException();
        }
    }

    private void WriteBody(string header, Code body)
    {
        if (IsTracing)
            citedLine = 0;
        text.Braces(header, () => WriteAll(body));
    }

    private void Define(Variable variable, string value) => text.Line($"{names.Declared(variable)} = {value};");

    private void Write(Store store)
    {
        string place = expressions.Place(store.Target, store.Index);
        if (store.Adds && names.IsTraced(store.Target))
        {
            string sum = $"{place}.Value + {expressions.Plain(store.Value, Precedence.Primary)}";
            text.Line($"{place} = tracer.Linear({sum}, {place}, {Text(store.Value)});");
            return;
        }

        text.Line($"{place} {(store.Adds ? "+=" : "=")} {Text(store.Value)};");
    }

    private void Write(Allocate allocate)
    {
        string name = names.Of(allocate.Target);
        string element = names.ElementTypeOf(allocate.Target);
        string length = Text(allocate.Length);
        string workspace = allocate.Target.IsAdjoint ? "adjoints" : "memory";
        string pointer = $"{workspace}.Reserve<{element}>({scope.Slot(allocate.Target)}, {length}, {allocate.Line})";
        string buffer = (scope.ChecksBounds, allocate.Target.IsAdjoint) switch
        {
            (false, _) => pointer,
            (true, false) => $"Bounded.Poisoned({pointer}, {length})",
            (true, true) => $"{name}.Grown({pointer}, {length})",
        };

        text.Line($"{name} = {buffer};");
        if (allocate.Filler is not null)
            text.Line($"Fill<{element}>({name}, {length}, {Text(allocate.Filler)});");
    }

    private void Write(Check check)
    {
        string[] arguments =
        [
            $"{check.Line}",
            CSharpText.Quote(check.Message),
            .. check.Values.Select(value => expressions.Plain(value)),
        ];
        string message = string.Join(", ", arguments);
        if (names.IsLanes(check.Condition))
        {
            string holds = expressions.Text(check.Condition, Precedence.Primary);
            text.Line($"if (!{holds}.All) Reject({expressions.Negated(check.Condition)}, {message});");
            return;
        }

        string failure = check switch
        {
            { IsFatal: true } => $"throw Fault({message});",
            _ when check.Values.Any(names.IsLanes) => $"Reject(true, {message});",
            _ => $"RejectAll({message});",
        };
        text.Line(check.Condition.Is(0) ? failure : $"if ({expressions.Negated(check.Condition)}) {failure}");
    }

    private void Write(Branch branch)
    {
        if (branch.Then.Count == 0)
        {
            WriteBody($"if ({expressions.Negated(branch.Condition)})", branch.Else);
            return;
        }

        WriteBody($"if ({Text(branch.Condition)})", branch.Then);
        if (branch.Else.Count > 0)
            WriteBody("else", branch.Else);
    }

    private void Write(Loop loop)
    {
        string index = names.Of(loop.Index);
        string declared = names.Declared(loop.Index);
        if (loop.Descends)
        {
            // The test comes before the step, so that neither end can wrap round.
            WriteBody($"for ({declared} = {Text(loop.To)}; {index}-- > {Text(loop.From)};)", loop.Body);
            return;
        }

        string isRunning = loop.Running is null ? "" : $" && {names.Of(loop.Running)} != 0";
        WriteBody($"for ({declared} = {Text(loop.From)}; {index} < {Text(loop.To)}{isRunning}; {index}++)", loop.Body);
    }
}
