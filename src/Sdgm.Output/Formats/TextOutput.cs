using System.Text;
using Sdgm.Runtime;

namespace Sdgm.Output.Formats;

/// <summary>Writes text to a file that the user named.</summary>
internal static class TextOutput
{
    public static void Write(string path, string text)
    {
        // Renaming over a device or a link would replace the thing itself.
        bool isDevice = path.StartsWith("/dev/", StringComparison.Ordinal);
        if (isDevice || new FileInfo(path).LinkTarget is not null)
            File.WriteAllText(path, text);
        else
            AtomicFiles.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));
    }
}
