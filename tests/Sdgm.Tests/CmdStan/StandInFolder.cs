using Sdgm.CmdStan;
using Sdgm.CmdStan.Protocol;

namespace Sdgm.Tests;

/// <summary>A folder with a model's executable, whose calls are answered in this process.</summary>
internal sealed class StandInFolder : IDisposable
{
    private readonly Folder folder = new();

    public StandInFolder(string program = "") =>
        new ModelScript("m_model", "m.stan", HasThreads: false, program).Write(folder["m"]);

    public string this[string name] => folder[name];

    public string Write(string name, string text) => folder.Write(name, text);

    /// <summary>In the words, @ stands for the folder.</summary>
    public Answer Tool(string words)
    {
        using var output = new StringWriter { NewLine = "\n" };
        using var errors = new StringWriter { NewLine = "\n" };
        string[] split = [.. words.Split(' ').Select(word => word.Replace("@", $"{folder.Path}/"))];
        int code = StandIn.Run(split, new Client(output, errors));
        return new(code, output.ToString(), errors.ToString());
    }

    /// <summary>Calls the model, which writes out.csv unless the words name another file.</summary>
    public Answer Call(string words) => Tool($"model @m random seed=1 output file=@out.csv {words}");

    public string[] Lines(string file = "out.csv") => File.ReadAllLines(folder[file]);

    public string? Key(string name, string file = "out.csv") => new DrawsFile(folder[file]).Text(name);

    /// <summary>Every row of a column, as it was written.</summary>
    public string[] Texts(string column, string file = "out.csv")
    {
        string[][] table = [.. Lines(file).Where(line => line[0] != '#').Select(line => line.Split(','))];
        int place = Array.IndexOf(table[0], column);
        return [.. table.Skip(1).Select(row => row[place])];
    }

    public double[] Column(string column, string file = "out.csv") => [.. Texts(column, file).Select(double.Parse)];

    public void Dispose() => folder.Dispose();

    public sealed record Answer(int Code, string Output, string Errors);
}
