using System.Text;
using Sdgm.Compiler.Text;
using Sdgm.Runtime;

namespace Sdgm.Compiler.Building;

/// <summary>
/// Compiled models on disk, one file each. An entry holds all that it was built from, and is used only if that matches
/// exactly, so the hashes need only spread names and catch damage. Writes are renames, so runs can share the folder.
/// </summary>
internal sealed class ModelCache(string folder)
{
    private const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;

    public static string DefaultFolder => Setting("SDGM_CACHE") ?? Path.Combine(UsersCacheFolder(), "sdgm");

    /// <summary>Why the last model was not cached, if it was not.</summary>
    public string? Trouble { get; private set; }

    public ModelImage GetOrBuild(SourceText source, bool hasJacobian = true)
    {
        CompilerOptions options = CompilerOptions.FromEnvironment() with { HasJacobian = hasJacobian };
        if (!Try(Secure))
            return ModelImage.Build(source, options);

        string key = KeyOf(source, options);
        string path = Path.Combine(folder, $"{CacheEntry.Hash(Encoding.UTF8.GetBytes(key)):x16}.model");
        if (Read(path, key) is { } cached)
            return cached;

        ModelImage image = ModelImage.Build(source, options);
        Trouble = null;
        Try(() => AtomicFiles.Write(path, stream => stream.Write(CacheEntry.Encode(image, key))));
        return image;
    }

    /// <summary>A private folder inside it, or null if it cannot be used.</summary>
    public string? Subfolder(string name)
    {
        string path = Path.Combine(folder, name);
        return Try(Secure) && Try(() => Directory.CreateDirectory(path)) ? path : null;
    }

    // The standard library is embedded in the compiler, so the compiler's identity covers it.
    private static string KeyOf(SourceText source, CompilerOptions options)
    {
        string tools = $"{BuildOf(typeof(ModelCache))} {BuildOf(typeof(CompiledModel))} {Environment.Version.Major}";
        string form = options.ChecksBounds ? "bounded" : "fast";
        return $"{tools} {form} {options.HasJacobian} {Path.GetFileName(source.Path)}\n{source.Text}";
    }

    // A Guid's own formatting is not precompiled.
    private static ulong BuildOf(Type type) => CacheEntry.Hash(type.Module.ModuleVersionId.ToByteArray());

    private static string? Setting(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    private static string UsersCacheFolder()
    {
        if (OperatingSystem.IsWindows())
            return Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData);
        return Setting("XDG_CACHE_HOME")
            ?? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache");
    }

    private ModelImage? Read(string path, string key)
    {
        ModelImage? image = null;
        if (File.Exists(path))
            Try(() => image = CacheEntry.Decode(File.ReadAllBytes(path), key));
        return image;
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
                $"the model cache in {folder} cannot be used ({exception.Message.TrimEnd('.')}), "
                + "so every run compiles the model; set SDGM_CACHE to a private folder";
            return false;
        }
    }
}
