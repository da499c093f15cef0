using Sdgm.CmdStan.Protocol;
using SdgmLang;

namespace Sdgm.CmdStan.Methods;

/// <summary>Stands in for the executable of a model.</summary>
internal static class ModelExecutable
{
    // CmdStan has one code for every failure.
    private const int Failed = 1;

    private const string Help = """
        sdgmc stands in for CmdStan here. Give a method and CmdStan's arguments, as in:
          sample num_samples=1000 data file=data.json output file=draws.csv
        The methods are sample, variational, optimize, generate_quantities, log_prob and diagnose.
        """;

    public static int Run(string script, string[] words, Client client)
    {
        try
        {
            Answer(ModelScript.Read(script), words, client);
            return 0;
        }
        catch (Exception failure)
        {
            client.Fail(MessageFor(failure));
            return Failed;
        }
    }

    private static string MessageFor(Exception failure) =>
        failure switch
        {
            SdgmException => failure.Message.Replace("error: ", ""),
            CallException or IOException or UnauthorizedAccessException => failure.Message,
            OutOfMemoryException => "out of memory; ask for fewer draws, or use less data",
            _ => $"this is a bug in sdgmc, not in your model: {failure}",
        };

    private static void Answer(ModelScript script, string[] words, Client client)
    {
        if (words is ["info"])
            WriteInfo(script, client.Output);
        else if (words.Contains("help") || words.Contains("help-all"))
            client.Output.WriteLine(Help);
        else
            RunMethod(script, new Settings(words), client);
    }

    private static void WriteInfo(ModelScript script, TextWriter output)
    {
        foreach (Key key in Release.Keys)
            output.WriteLine(key);
        output.WriteLine($"STAN_THREADS={(script.HasThreads ? "true" : "false")}");
        output.WriteLine("STAN_MPI=false\nSTAN_OPENCL=false\nSTAN_NO_RANGE_CHECKS=false");
    }

    private static void RunMethod(ModelScript script, Settings settings, Client client)
    {
        client.Output.WriteLine($"method = {settings.Method}");
        foreach (Key key in settings.Given.Where(key => key.Name is not ("method" or "refresh")))
            client.Output.WriteLine($"  {key}");

        // cmdstanr shows what follows this key and an empty line.
        client.Output.WriteLine($"  refresh = {settings.Peek("refresh") ?? "100"}\n");

        Action<ModelCall> method = settings.Method switch
        {
            "sample" => SampleMethod.Run,
            "variational" => VariationalMethod.Run,
            "optimize" => OptimizeMethod.Run,
            "generate_quantities" => PointMethods.GenerateQuantities,
            "log_prob" => PointMethods.LogProb,
            "diagnose" => PointMethods.Diagnose,
            "laplace" or "pathfinder" => Refusal.Run,
            var other => throw new CallException($"there is no method {other}\n{Help}"),
        };
        method(new ModelCall(script, settings, client));
    }
}
