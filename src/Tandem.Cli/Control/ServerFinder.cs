using System.Text.Json;
using Tandem.Net;
using Tandem.Proxy.Tracing;

namespace Tandem.Cli.Control;

/// <summary>Finds the one running server whose control socket is in some directories.</summary>
internal static class ServerFinder
{
    private static readonly TimeSpan Glance = TimeSpan.FromSeconds(2);

    /// <exception cref="CommandException">There is none, or there are several.</exception>
    public static ControlClient Find(string[] directories)
    {
        string[] sockets =
        [
            .. directories.SelectMany(ControlDirectories.SocketsIn).Where(path => !UnixSocketFile.IsAbandoned(path)),
        ];

        // Another user's server is no choice, but is the best thing to name if there is nothing else.
        string[] own = [.. sockets.Where(Accepts)];
        return (own.Length > 0 ? own : sockets) switch
        {
            [var only] => ControlClient.Connect(only),
            [] => throw new CommandException(
                $"no server is running with its control socket in {string.Join(" or ", directories)}",
                "name the server's run directory with -Y, or its socket with --socket; another user's needs sudo"),
            var several => throw new CommandException(
                $"{several.Length} servers are running:\n{string.Join('\n', several.Select(Describe))}",
                "choose one with --socket"),
        };
    }

    private static bool Accepts(string path)
    {
        try
        {
            ControlClient.Connect(path).Dispose();
            return true;
        }
        catch (CommandException)
        {
            return false;
        }
    }

    private static string Describe(string path)
    {
        try
        {
            using var client = ControlClient.Connect(path);
            client.Timeout = Glance;
            JsonElement words = client.Call("core.arg");
            string flags = words.ValueKind == JsonValueKind.Array ? string.Join(' ', words.EnumerateArray().Skip(1)) : "";
            return $"  {path}  tandem {Printable.Line(flags)}";
        }
        catch (CommandException)
        {
            return $"  {path}";
        }
    }
}
