using Tandem.Modules.JsonRpcs;
using Tandem.Net;
using Tandem.Proxy;

namespace Tandem.Cli.Control;

/// <summary>The socket that every server has, whatever its config loads. Only its owner and root can use it.</summary>
internal static class ControlSocket
{
    // A dump of many registrations is large, and a client may be slow to take it.
    private static readonly ManagementOptions Options = new() { SendTimeout = TimeSpan.FromSeconds(30) };

    /// <summary>Opens it in the run directory or else in one of the user's own, until the network stops.</summary>
    /// <returns>Its path; null if there was no place for it, which is logged and stops no call.</returns>
    public static string? Open(Server server, string runDirectory)
    {
        if (OperatingSystem.IsWindows())
        {
            return null;
        }

        string? problem = null;
        foreach (string directory in ControlDirectories.MakeOfUser().Prepend(Path.GetFullPath(runDirectory)))
        {
            var protocol = new ControlProtocol(server, ControlDirectories.NewSocketIn(directory));
            try
            {
                server.Network.Serve(protocol.Address, protocol, Options);
            }
            catch (NetworkException error)
            {
                problem ??= error.Message;
                continue;
            }

            // A client that is given the same -Y will look in vain.
            bool isSurprise = problem is not null && !ControlDirectories.Usual.Contains(runDirectory);
            string place = $"the control socket is {protocol.Address.Path}";
            server.Log.Write(
                isSurprise ? LogLevel.Warning : LogLevel.Info, "core", problem is null ? place : $"{problem}; {place}");
            return protocol.Address.Path;
        }

        server.Log.Write(LogLevel.Warning, "core", $"{problem}; going on without a control socket");
        return null;
    }
}
