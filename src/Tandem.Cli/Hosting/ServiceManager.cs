using System.Diagnostics;
using System.Net.Sockets;
using System.Text;
using Tandem.Proxy;

namespace Tandem.Cli.Hosting;

/// <summary>Tells systemd how the server is, if it has asked by <c>NOTIFY_SOCKET</c>: see sd_notify(3).</summary>
internal sealed class ServiceManager(string address, Log log)
{
    /// <summary>Call before the server starts. Null if nobody has asked.</summary>
    public static ServiceManager? Follow(Server server)
    {
        if (Environment.GetEnvironmentVariable("NOTIFY_SOCKET") is not (['/' or '@', _, ..] and var address))
        {
            return null;
        }

        var manager = new ServiceManager(address[0] == '@' ? $"\0{address[1..]}" : address, server.Log);
        string Status(string more = "") => $"STATUS={(server.IsDraining ? "Draining" : "Serving")}{more}";

        server.Opened += () => manager.Send("READY=1", Status());
        server.Drain.Changed += () => manager.Send(Status());
        server.Reloader.Began += () => manager.Send("RELOADING=1", $"MONOTONIC_USEC={MonotonicMicroseconds()}");
        server.Reloader.Ended += report => manager.Send("READY=1", Status(report switch
        {
            { Refusal: not null } => "; the last reload was refused",
            { NeedsRestart: [_, ..] } => "; some of the config needs a restart",
            _ => "",
        }));
        return manager;
    }

    public void SayStopping() => Send("STOPPING=1");

    // On Linux the stopwatch reads CLOCK_MONOTONIC.
    private static long MonotonicMicroseconds() => Stopwatch.GetTimestamp() / (Stopwatch.Frequency / 1_000_000);

    private void Send(params string[] lines)
    {
        try
        {
            // A worker calls this, so it must not wait.
            using var socket = new Socket(AddressFamily.Unix, SocketType.Dgram, 0) { Blocking = false };
            socket.SendTo(Encoding.UTF8.GetBytes(string.Join('\n', lines)), new UnixDomainSocketEndPoint(address));
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            log.Write(LogLevel.Warning, "core", $"cannot tell the service manager {lines[0]}: {error.Message}");
        }
    }
}
