using System.Buffers.Text;
using System.Text;

namespace Sdgm.CmdStan.Protocol;

/// <summary>
/// A model's executable. Clients copy it away from its source, so it carries all that it needs. That is in Base64
/// comments, where no text can be run.
/// </summary>
/// <param name="Name">The model's name in output files.</param>
/// <param name="FileName">The name of its source in messages.</param>
/// <param name="HasThreads">Whether it was built with STAN_THREADS, which changes how clients call it.</param>
/// <param name="Program">With each include in its place.</param>
internal sealed record ModelScript(string Name, string FileName, bool HasThreads, string Program)
{
    private const int Fields = 4;

    public static ModelScript Read(string path)
    {
        string[] comments = [.. File.ReadLines(path).TakeLast(Fields)];
        if (comments.Length < Fields || !comments.All(line => line.StartsWith('#') && Base64.IsValid(line.AsSpan(1))))
            throw new CallException($"the executable {path} is damaged; delete it, and compile the model again");

        string[] fields = [.. comments.Select(line => Encoding.UTF8.GetString(Convert.FromBase64String(line[1..])))];
        return new(fields[0], fields[1], fields[2] == "true", fields[3]);
    }

    public void Write(string path)
    {
        string[] fields = [Name, FileName, HasThreads ? "true" : "false", Program];
        IEnumerable<string> comments = fields.Select(text => Convert.ToBase64String(Encoding.UTF8.GetBytes(text)));
        Scripts.Write(path, "model \"$0\" \"$@\"", comments);
    }
}
