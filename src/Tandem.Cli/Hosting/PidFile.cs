using System.Globalization;
using System.Runtime.InteropServices;

namespace Tandem.Cli.Hosting;

/// <summary>A file that holds the server's process id, or its group's, for as long as it runs.</summary>
internal sealed class PidFile : IDisposable
{
    private const int MaxLength = 32;

    private readonly string _path;

    private PidFile(string path, int id, bool isGroup)
    {
        _path = path;
        try
        {
            if (ReadId(path) is { } other && other != id && IsRunning(isGroup ? -other : other))
            {
                throw new CommandException(
                    $"{path} names process {other}, which is running",
                    "stop that server, or remove the file if it is none");
            }

            File.WriteAllText(path, id.ToString(CultureInfo.InvariantCulture) + "\n");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new CommandException($"cannot write the pid file {path}: {error.Message}");
        }
    }

    /// <exception cref="CommandException">The file names a running process, or cannot be written.</exception>
    public static PidFile? OfProcess(string? path) => path is null ? null : new(path, Environment.ProcessId, false);

    /// <exception cref="CommandException">The file names a running group, or cannot be written.</exception>
    public static PidFile? OfGroup(string? path) => path is null ? null
        : OperatingSystem.IsWindows() ? throw new CommandException("`-G` is not supported on Windows")
        : new(path, Posix.ProcessGroup(), true);

    public void Dispose()
    {
        try
        {
            // A device, such as /dev/null, has no length and must stay.
            if (new FileInfo(_path) is { Exists: true, Length: > 0 } file)
            {
                file.Delete();
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The user that the server became may not remove it. The next start sees that it is stale.
        }
    }

    private static int? ReadId(string path) =>
        new FileInfo(path) is { Exists: true, Length: > 0 and <= MaxLength }
        && int.TryParse(File.ReadAllText(path), CultureInfo.InvariantCulture, out int id)
        && id > 1
            ? id
            : null;

    private static bool IsRunning(int id) =>
        !OperatingSystem.IsWindows()
        && (Posix.Signal(id, 0) == 0 || Marshal.GetLastPInvokeError() == Posix.NotPermitted);
}
