using Sdgm.CmdStan.Protocol;

namespace Sdgm.CmdStan.Tools;

/// <summary>Writes a folder that CmdStan's clients accept.</summary>
internal static class Installation
{
    private const string Mark = "# Written by 'sdgmc cmdstan'. It stands in for CmdStan.";

    // Paths reach the script through the environment, so that no shell reads them.
    private const string Makefile = $"""
        {Mark}
        CMDSTAN_VERSION := {Release.Version}

        -include make/local
        export STANCFLAGS STAN_THREADS
        .SUFFIXES:
        .PHONY: build clean clean-all

        build clean clean-all: ;

        print-%: ; @:$(info $* = $($*))

        %: export SDGM_TARGET = $@
        %: %.stan ; @bin/build "$$SDGM_TARGET"

        """;

    private static readonly string[] Executables = ["build", "stanc", "stansummary", "diagnose"];

    public static void Write(string given, TextWriter output)
    {
        if (OperatingSystem.IsWindows())
            throw new CallException("the clients need .exe files on Windows, which this cannot write; use WSL");

        string folder = Path.TrimEndingDirectorySeparator(Path.GetFullPath(given == "" ? "." : given));
        try
        {
            Check(folder);
            WriteFiles(folder);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new CallException($"cannot write to {folder}; choose another folder. {failure.Message}");
        }

        // R and Python both read this spelling of a string.
        string quoted = $"\"{folder.Replace("\\", "\\\\").Replace("\"", "\\\"").Replace("\n", "\\n")}\"";
        output.WriteLine($"Wrote {folder}. To use it:");
        output.WriteLine($"  R:       cmdstanr::set_cmdstan_path({quoted})");
        output.WriteLine($"  brms:    cmdstanr::set_cmdstan_path({quoted}); options(brms.backend = \"cmdstanr\")");
        output.WriteLine($"  Python:  cmdstanpy.set_cmdstan_path({quoted})");
        output.WriteLine($"  shell:   export CMDSTAN={Scripts.Quoted(folder)}");
    }

    private static void Check(string folder)
    {
        if (Path.GetFileName(Path.GetDirectoryName(folder)) is ".cmdstan" or ".cmdstanpy" or ".cmdstanr")
            throw new CallException(
                $"clients choose among the folders beside {folder} by themselves, "
                    + "so it could displace a real CmdStan; write it elsewhere"
            );

        string makefile = Path.Combine(folder, "makefile");
        bool isOurs = File.Exists(makefile) && File.ReadLines(makefile).FirstOrDefault() == Mark;
        if (!isOurs && Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any())
            throw new CallException($"{folder} is not empty, and may hold a real CmdStan; choose a new folder");
    }

    private static void WriteFiles(string folder)
    {
        Directory.CreateDirectory(Path.Combine(folder, "bin"));
        Directory.CreateDirectory(Path.Combine(folder, "make"));
        File.WriteAllText(Path.Combine(folder, "makefile"), Makefile);
        foreach (string executable in Executables)
            Scripts.Write(Path.Combine(folder, "bin", executable), $"{executable} \"$@\"");
    }
}
