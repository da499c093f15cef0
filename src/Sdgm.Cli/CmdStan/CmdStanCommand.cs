using System.CommandLine;

namespace Sdgm.Cli;

/// <summary>Writes a folder that CmdStan's clients accept.</summary>
internal sealed class CmdStanCommand : ICommand
{
    private const string Mark = "# Written by 'sdgmc cmdstan'. It stands in for CmdStan.";

    // Paths reach the script through the environment, so that no shell reads them.
    private const string Makefile = $"""
        {Mark}
        CMDSTAN_VERSION := {DropIn.Version}

        -include make/local
        export STANCFLAGS STAN_THREADS
        .SUFFIXES:
        .PHONY: build clean clean-all

        build clean clean-all: ;

        print-%: ; @:$(info $* = $($*))

        %: export SDGM_TARGET = $@
        %: %.stan ; @bin/build "$$SDGM_TARGET"

        """;

    private static readonly Argument<string> Folder = new("folder") { Description = "Where to write it." };

    public string Name => "cmdstan";

    public string Description => "Write a folder that cmdstanr, cmdstanpy and brms take for CmdStan.";

    public string Example => "~/sdgm-cmdstan";

    public Argument Argument => Folder;

    public Option[] Options => [];

    public ExitCode Run(ParseResult call)
    {
        if (OperatingSystem.IsWindows())
            throw new UsageException("the clients need .exe files on Windows, which this cannot write; use WSL");

        string given = call.GetRequiredValue(Folder);
        string folder = Path.TrimEndingDirectorySeparator(Path.GetFullPath(given == "" ? "." : given));
        Check(folder);
        Directory.CreateDirectory(Path.Combine(folder, "bin"));
        Directory.CreateDirectory(Path.Combine(folder, "make"));
        File.WriteAllText(Path.Combine(folder, "makefile"), Makefile);
        foreach (string tool in DropIn.Tools)
            Scripts.Write(Path.Combine(folder, "bin", tool), $"{tool} \"$@\"");

        // R and Python both read this spelling of a string.
        string quoted = $"\"{folder.Replace("\\", "\\\\").Replace("\"", "\\\"").Replace("\n", "\\n")}\"";
        Console.WriteLine($"Wrote {folder}. To use it:");
        Console.WriteLine($"  R:       cmdstanr::set_cmdstan_path({quoted})");
        Console.WriteLine($"  brms:    cmdstanr::set_cmdstan_path({quoted}); options(brms.backend = \"cmdstanr\")");
        Console.WriteLine($"  Python:  cmdstanpy.set_cmdstan_path({quoted})");
        Console.WriteLine($"  shell:   export CMDSTAN={Scripts.Quoted(folder)}");
        return ExitCode.Finished;
    }

    private static void Check(string folder)
    {
        Destination.CheckFolder(folder);
        if (Path.GetFileName(Path.GetDirectoryName(folder)) is ".cmdstan" or ".cmdstanpy" or ".cmdstanr")
            throw new UsageException(
                $"clients choose among the folders beside {folder} by themselves, "
                    + "so it could displace a real CmdStan; write it elsewhere"
            );

        string makefile = Path.Combine(folder, "makefile");
        bool isOurs = File.Exists(makefile) && File.ReadLines(makefile).FirstOrDefault() == Mark;
        if (!isOurs && Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any())
            throw new UsageException($"{folder} is not empty, and may hold a real CmdStan; choose a new folder");
    }
}
