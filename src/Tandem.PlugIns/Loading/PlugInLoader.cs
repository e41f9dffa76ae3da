using System.Reflection;
using System.Security.Cryptography;

namespace Tandem.PlugIns;

/// <summary>Finds the file of a <c>loadmodule "Acme.dll"</c>, and loads each version of it once.</summary>
/// <param name="startDirectory">Where relative folders start.</param>
/// <param name="lastFolders">Searched after those of the config.</param>
internal sealed class PlugInLoader(string startDirectory, IReadOnlyList<string> lastFolders)
{
    private readonly Dictionary<(string Path, string Digest), ModulePart[]> _loaded = [];

    /// <inheritdoc cref="OpenPlugIn"/>
    public ModulePart[] Open(string file, IReadOnlyList<string> folders)
    {
        string path = Find(file, folders);
        try
        {
            byte[] image = PlugInContext.ReadImage(path);
            (string, string) version = (path, Convert.ToHexString(SHA256.HashData(image)));
            if (!_loaded.TryGetValue(version, out ModulePart[]? parts))
            {
                parts = Read(new PlugInContext(path).LoadImage(path, image));
                _loaded.Add(version, parts);
            }

            return parts;
        }
        catch (BadImageFormatException)
        {
            throw new ConfigException($"{path} is not a .NET assembly that can run", "give what `dotnet publish` made");
        }
        catch (Exception fault) when (fault is not ConfigException)
        {
            Exception cause = (fault as ReflectionTypeLoadException)?.LoaderExceptions.FirstOrDefault() ?? fault;
            bool lacksPart = cause is FileNotFoundException or TypeLoadException;
            throw new ConfigException(
                cause.Message.Trim().ReplaceLineEndings(" "),
                lacksPart ? "keep beside it all the files that `dotnet publish` made" : null);
        }
    }

    private static ModulePart[] Read(Assembly assembly)
    {
        AssemblyName offered = typeof(Sdk.Module).Assembly.GetName();
        Version? wanted = assembly.GetReferencedAssemblies().FirstOrDefault(used => used.Name == offered.Name)?.Version;
        if (wanted is not null && wanted > offered.Version)
        {
            throw new ConfigException(
                $"it was built with {offered.Name} {wanted.ToString(3)}, and this is Tandem {Server.Version}",
                "upgrade Tandem, or build the plug-in with the older package");
        }

        return PlugInReader.Read(assembly.GetTypes());
    }

    private string Find(string file, IReadOnlyList<string> folders)
    {
        if (file.Contains('\0') || folders.Any(folder => folder.Contains('\0')))
        {
            throw new ConfigException("a path cannot hold a NUL");
        }

        string[] paths =
        [
            .. folders.Concat(lastFolders)
                .Select(folder => Path.GetFullPath(Path.Combine(folder, file), startDirectory))
                .Distinct(),
        ];
        return paths.FirstOrDefault(File.Exists) ?? throw new ConfigException(
            $"there is no file {string.Join(" or ", paths)}", "give its whole path, or add its folder to `loadpath`");
    }
}
