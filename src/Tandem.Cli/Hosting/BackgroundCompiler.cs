using System.Globalization;

namespace Tandem.Cli.Hosting;

/// <summary>The runtime's thread that recompiles hot code. After a start it has seconds of work.</summary>
internal static class BackgroundCompiler
{
    // Beside a busy worker it then gets a quarter of the core, and not half.
    private const int Niceness = 5;

    // PRIO_PROCESS, which on Linux is about one thread.
    private const int OneThread = 0;

    /// <summary>Has it give way to the workers. Where it cannot be found, nothing changes.</summary>
    public static void Demote()
    {
        if (!OperatingSystem.IsLinux() || !Directory.Exists("/proc/self/task"))
        {
            return;
        }

        foreach (string thread in Directory.GetDirectories("/proc/self/task").Where(IsCompiler))
        {
            int id = int.Parse(Path.GetFileName(thread), CultureInfo.InvariantCulture);
            _ = Posix.SetPriority(OneThread, id, Posix.GetPriority(OneThread, id) + Niceness);
        }
    }

    private static bool IsCompiler(string thread)
    {
        try
        {
            return File.ReadAllText(Path.Combine(thread, "comm")).StartsWith(".NET Tiered", StringComparison.Ordinal);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It has ended meanwhile.
            return false;
        }
    }
}
