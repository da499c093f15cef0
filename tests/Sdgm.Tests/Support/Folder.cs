using System.Diagnostics;
using System.Text;

namespace Sdgm.Tests;

/// <summary>A scratch folder, with an awkward name, in which sdgmc can be run.</summary>
internal sealed class Folder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("sdgm (données) ").FullName;

    public string this[string name] => System.IO.Path.Combine(Path, name);

    public string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(this[name])!);
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    public string Read(string name) => File.ReadAllText(this[name]);

    public Process Start(string[] arguments, params (string Name, string Value)[] environment)
    {
        // Tests that run as a background job would hand on its deafness to Ctrl-C.
        string[] command =
        [
            .. OperatingSystem.IsLinux() ? ["env", "--default-signal=INT"] : (string[])[],
            "dotnet",
            System.IO.Path.Combine(AppContext.BaseDirectory, "Sdgm.Cli.dll"),
            .. arguments,
        ];
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = Path,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach ((string name, string value) in environment)
            start.Environment[name] = value;
        return Process.Start(start)!;
    }

    public (int Code, string Output, string Errors) Run(
        string arguments,
        params (string Name, string Value)[] environment
    )
    {
        using Process process = Start(arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries), environment);
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, output, errors.Result);
    }

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
