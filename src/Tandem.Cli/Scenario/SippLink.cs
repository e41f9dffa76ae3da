using System.Runtime.InteropServices;
using System.Text;
using Tandem.Cli.Hosting;

namespace Tandem.Cli.Scenario;

/// <summary>A link named <c>sipp</c> to this program is <c>tandem scenario</c>.</summary>
internal static class SippLink
{
    public static bool IsHowThisStarted() => Path.GetFileNameWithoutExtension(StartedAs()) == "sipp";

    // The runtime gives only the path that the link leads to.
    private static string? StartedAs()
    {
        const string CommandLine = "/proc/self/cmdline";
        if (OperatingSystem.IsLinux() && File.Exists(CommandLine))
        {
            return Encoding.UTF8.GetString(File.ReadAllBytes(CommandLine)).Split('\0')[0];
        }

        bool isBsd = OperatingSystem.IsMacOS() || OperatingSystem.IsFreeBSD();
        return isBsd ? Marshal.PtrToStringUTF8(Posix.ProgramName()) : Environment.ProcessPath;
    }
}
