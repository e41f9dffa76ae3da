using Tandem.Cli.Hosting;
using Tandem.Modules.Core;
using Tandem.Net;

namespace Tandem.Cli.Control;

/// <summary>Where control sockets lie. Each has its process's id in its name, so no server can take another's.</summary>
internal static class ControlDirectories
{
    /// <summary>Where a client looks unless it is told: the usual run directory, and the user's own.</summary>
    public static IEnumerable<string> Usual => [ProcessSettings.UsualRuntimeDirectory, .. OfUser.Where(IsPrivate)];

    private static IEnumerable<string> OfUser
    {
        get
        {
            if (Environment.GetEnvironmentVariable("XDG_RUNTIME_DIR") is ['/', ..] session)
            {
                yield return Path.Combine(session, "tandem");
            }

            yield return Path.Combine(Path.GetTempPath(), $"tandem-{Posix.EffectiveUser()}");
        }
    }

    /// <summary>Makes each of the user's own directories when it is asked for, and skips what others could enter.</summary>
    public static IEnumerable<string> MakeOfUser() => OfUser.Where(TryMake).Where(IsPrivate);

    /// <summary>A free path for this process, once the sockets that dead servers left there are removed.</summary>
    public static string NewSocketIn(string directory)
    {
        foreach (string path in SocketsIn(directory).Where(UnixSocketFile.IsAbandoned))
        {
            FifoFile.Remove(path);
        }

        // Servers in containers may share a directory and a process id.
        string stem = Path.Combine(directory, $"tandem-{Environment.ProcessId}");
        return Enumerable.Range(1, int.MaxValue)
            .Select(number => number == 1 ? $"{stem}.sock" : $"{stem}-{number}.sock")
            .First(path => !Path.Exists(path));
    }

    /// <summary>Those of running servers and of dead ones; none if the directory cannot be read.</summary>
    public static string[] SocketsIn(string directory)
    {
        try
        {
            return [.. Directory.GetFiles(directory, "tandem-*.sock").Order(StringComparer.Ordinal)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    private static bool TryMake(string directory)
    {
        try
        {
            if (!OperatingSystem.IsWindows())
            {
                Directory.CreateDirectory(directory, Network.OwnerOnly | UnixFileMode.UserExecute);
            }

            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    // Anyone may have made a name in the temporary directory first.
    private static bool IsPrivate(string directory) =>
        new DirectoryInfo(directory) is { Exists: true, LinkTarget: null } found
        && (found.UnixFileMode & (UnixFileMode)0b000_111_111) == 0
        && (!OperatingSystem.IsLinux() || Posix.OwnerOf(directory) == Posix.EffectiveUser());
}
