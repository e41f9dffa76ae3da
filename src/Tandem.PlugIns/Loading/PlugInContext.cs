using System.Reflection;
using System.Runtime.Loader;

namespace Tandem.PlugIns;

/// <summary>Holds one plug-in with its libraries, so that two plug-ins may use different versions of one.</summary>
internal sealed class PlugInContext(string path) : AssemblyLoadContext(path)
{
    public const int MaxImageBytes = 256 * 1024 * 1024;

    private readonly AssemblyDependencyResolver _resolver = new(path);

    public static byte[] ReadImage(string file) => new FileInfo(file).Length <= MaxImageBytes
        ? File.ReadAllBytes(file)
        : throw new IOException($"{file} is larger than {MaxImageBytes >> 20} MB");

    /// <summary>Loads from a copy: a mapped file that an upgrade overwrites would crash the server.</summary>
    public Assembly LoadImage(string file, byte[] image)
    {
        string symbolFile = Path.ChangeExtension(file, ".pdb");
        using var code = new MemoryStream(image);
        using MemoryStream? symbols = File.Exists(symbolFile) ? new MemoryStream(ReadImage(symbolFile)) : null;
        return LoadFromStream(code, symbols);
    }

    protected override Assembly? Load(AssemblyName assemblyName)
    {
        // The plug-in's own copy of the SDK would have attributes and types that the server does not know.
        Assembly sdk = typeof(Sdk.Module).Assembly;
        if (assemblyName.Name == sdk.GetName().Name)
        {
            return sdk;
        }

        return _resolver.ResolveAssemblyToPath(assemblyName) is { } file ? LoadImage(file, ReadImage(file)) : null;
    }

    protected override nint LoadUnmanagedDll(string unmanagedDllName) =>
        _resolver.ResolveUnmanagedDllToPath(unmanagedDllName) is { } file ? LoadUnmanagedDllFromPath(file) : 0;
}
