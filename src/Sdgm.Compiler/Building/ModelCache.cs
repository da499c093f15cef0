using System.Text;
using Sdgm.Compiler.Text;
using Sdgm.Runtime;

namespace Sdgm.Compiler.Building;

/// <summary>
/// Compiled models on disk, one file each. An entry holds all that it was built from, and is used only if that
/// matches exactly, so the hashes need only spread names and catch damage. Writes are renames, so runs can share the folder.
/// </summary>
internal sealed class ModelCache(string folder)
{
    private const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;

    public static string DefaultFolder =>
        Setting("SDGM_CACHE")
        ?? Path.Combine(
            OperatingSystem.IsWindows()
                ? Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData)
                : Setting("XDG_CACHE_HOME")
                    ?? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache"),
            "sdgm"
        );

    /// <summary>Why the last model was not cached, if it was not.</summary>
    public string? Trouble { get; private set; }

    public ModelImage GetOrBuild(SourceText source)
    {
        // The standard library is embedded in the compiler, so the compiler's identity covers it.
        string key =
            $"{BuildOf(typeof(ModelCache))} {BuildOf(typeof(CompiledModel))} {Environment.Version.Major} {Path.GetFileName(source.Path)}\n{source.Text}";
        string path = Path.Combine(folder, $"{Hash(Encoding.UTF8.GetBytes(key)):x16}.model");
        ModelImage? image = null;
        bool usable = Try(Secure);
        if (usable && File.Exists(path))
            Try(() => image = Decode(File.ReadAllBytes(path), key));
        if (image is not null)
            return image;

        image = ModelImage.Build(source);
        Trouble = usable ? null : Trouble;
        if (usable)
            Try(() => AtomicFiles.Write(path, stream => stream.Write(Encode(image, key))));
        return image;
    }

    // A Guid's own formatting is not precompiled.
    private static ulong BuildOf(Type type) => Hash(type.Module.ModuleVersionId.ToByteArray());

    private static string? Setting(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    // FNV-1a, which spares a cached run the loading of the platform's cryptography.
    private static ulong Hash(ReadOnlySpan<byte> bytes)
    {
        ulong hash = 0xCBF29CE484222325;
        foreach (byte next in bytes)
            hash = (hash ^ next) * 0x100000001B3;
        return hash;
    }

    private static byte[] Encode(ModelImage image, string key)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write(key);
        writer.Write(image.CSharp);
        writer.Write(image.Warnings.Count);
        foreach (Diagnostic warning in image.Warnings)
        {
            writer.Write(warning.Span.Start);
            writer.Write(warning.Span.End);
            writer.Write(warning.Message);
            writer.Write(warning.Fix ?? "");
        }

        writer.Write(image.Assembly.Length);
        writer.Write(image.Assembly);
        writer.Write(Hash(stream.ToArray()));
        return stream.ToArray();
    }

    private static ModelImage? Decode(byte[] entry, string key)
    {
        int length = entry.Length - sizeof(ulong);
        if (length <= 0 || BitConverter.ToUInt64(entry, length) != Hash(entry.AsSpan(0, length)))
            return null;
        using var reader = new BinaryReader(new MemoryStream(entry));
        if (reader.ReadString() != key)
            return null;
        string csharp = reader.ReadString();
        var warnings = new Diagnostic[reader.ReadInt32()];
        for (int i = 0; i < warnings.Length; i++)
            warnings[i] = new(
                false,
                new(reader.ReadInt32(), reader.ReadInt32()),
                reader.ReadString(),
                reader.ReadString() is { Length: > 0 } fix ? fix : null
            );
        return new(csharp, warnings, reader.ReadBytes(reader.ReadInt32()));
    }

    /// <summary>The cache holds code that will be run, so nobody else may write to it.</summary>
    private void Secure()
    {
        if (OperatingSystem.IsWindows())
        {
            Directory.CreateDirectory(folder);
            return;
        }

        UnixFileMode mode = Directory.CreateDirectory(folder, Private).UnixFileMode;
        if ((mode & (UnixFileMode.GroupWrite | UnixFileMode.OtherWrite)) != 0)
            throw new UnauthorizedAccessException("other users can write to it");

        // Only the owner may set the mode, so this also refuses another user's folder.
        File.SetUnixFileMode(folder, Private);
    }

    private bool Try(Action action)
    {
        try
        {
            action();
            return true;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            Trouble =
                $"the model cache in {folder} cannot be used ({exception.Message.TrimEnd('.')}), so every run compiles the model; set SDGM_CACHE to a private folder";
            return false;
        }
    }
}
