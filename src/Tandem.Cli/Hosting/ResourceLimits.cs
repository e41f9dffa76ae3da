using System.Runtime.InteropServices;
using Tandem.Modules.Core;
using Tandem.Proxy;

namespace Tandem.Cli.Hosting;

/// <summary>Applies <c>disable_core_dump</c> and <c>open_files_limit</c>.</summary>
internal static class ResourceLimits
{
    public static void Apply(ProcessSettings settings, Log log)
    {
        if (OperatingSystem.IsWindows())
        {
            return;
        }

        if (settings.DisablesCoreDump)
        {
            _ = Posix.SetLimit(Posix.CoreSizeLimit, default);
        }

        if (settings.OpenFilesLimit is > 0 and int wanted
            && Posix.GetLimit(Posix.OpenFilesLimit, out Posix.Limit now) == 0
            && now.Soft < (nuint)wanted
            && Posix.SetLimit(Posix.OpenFilesLimit, new((nuint)wanted, Math.Max(now.Hard, (nuint)wanted))) != 0)
        {
            string reason = Marshal.GetLastPInvokeErrorMessage();
            log.Write(LogLevel.Warning, "core", $"open_files_limit stays at {now.Soft}, not {wanted}: {reason}");
        }
    }
}
