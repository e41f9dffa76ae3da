using System.Runtime.InteropServices;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Core;

/// <summary>The commands that describe the process, and the one that ends it.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class ProcessCommands(Server server)
{
    private const string Name = "tandem";

    /// <summary>The name, version and platform.</summary>
    [Rpc("core.version")]
    public static RpcValue Version() => $"{Name} {Server.Version} ({RuntimeInformation.RuntimeIdentifier})";

    /// <summary>The optional parts of this build, under Kamailio's names.</summary>
    [Rpc("core.flags")]
    public static RpcValue Flags() => "USE_MCAST, USE_DNS_CACHE";

    /// <summary>The version and the runtime.</summary>
    [Rpc("core.info")]
    public static RpcValue Info() => new RpcStruct
    {
        { "version", $"{Name} {Server.Version}" },
        { "id", BuildId() },
        { "compiler", RuntimeInformation.FrameworkDescription },
        { "flags", Flags() },
    };

    /// <summary>The command line.</summary>
    [Rpc("core.arg")]
    public static RpcValue Arguments() => new RpcArray(Environment.GetCommandLineArgs().Select(word => (RpcValue)word));

    /// <summary>The working directory.</summary>
    [Rpc("core.pwd")]
    public static RpcValue WorkingDirectory() => new RpcArray { Environment.CurrentDirectory };

    /// <summary>The time, and the seconds since the start.</summary>
    [Rpc("core.uptime")]
    public RpcValue Uptime() => new RpcStruct
    {
        { "now", ClockText.Of(server.Network.UtcNow.ToLocalTime()) },
        { "up_since", ClockText.Of(server.StartedAt.ToLocalTime()) },
        { "uptime", (long)Age().TotalSeconds },
    };

    /// <summary>The version and the time since the start.</summary>
    [Rpc("core.runinfo")]
    public RpcValue RunInfo()
    {
        TimeSpan age = Age();
        return new RpcStruct
        {
            { "name", Name },
            { "version", Server.Version },
            { "sourceid", BuildId() },
            { "compiler", RuntimeInformation.FrameworkDescription },
            { "time_now", ClockText.Of(server.Network.UtcNow.ToLocalTime()) },
            { "time_started", ClockText.Of(server.StartedAt.ToLocalTime()) },
            { "uptime_secs", (long)age.TotalSeconds },
            { "utime_days", $"{age.Days}d {age.Hours}h {age.Minutes}m {age.Seconds}s" },
        };
    }

    /// <summary>The process id and description of the main thread, and of each worker.</summary>
    [Rpc("core.ps")]
    public RpcValue Threads() =>
        new RpcArray(Descriptions().SelectMany(description => new RpcValue[] { Environment.ProcessId, description }));

    /// <summary>The main thread and the workers, as records.</summary>
    [Rpc("core.psx")]
    public RpcValue ThreadRecords() => new RpcArray(Descriptions().Select((description, index) => new RpcStruct
    {
        { "IDX", index },
        { "PID", Environment.ProcessId },
        { "DSC", description },
    }));

    /// <summary>The main thread and the workers, with their ranks.</summary>
    [Rpc("core.psa")]
    public RpcValue ThreadDetails() => new RpcArray(Descriptions().Select((description, index) => new RpcStruct
    {
        { "index", index },
        { "pid", Environment.ProcessId },
        { "status", 1 },
        { "rank", index },
        { "description", description },
    }));

    /// <summary>Stops the server, as SIGTERM does. No other signal can be asked for.</summary>
    [Rpc("core.kill")]
    public RpcValue Stop(int signal = 15)
    {
        if (signal is not (2 or 15))
        {
            throw new RpcException(400, $"core.kill sends only the signals 2 and 15, not {signal}");
        }

        Action stop = server.RequestStop ?? throw new RpcException(500, "this server is stopped by its host program");
        stop();
        return RpcValue.None;
    }

    private static string BuildId() => typeof(Server).Module.ModuleVersionId.ToString("N")[..6];

    private TimeSpan Age() => server.Network.UtcNow - server.StartedAt;

    private IEnumerable<string> Descriptions() =>
        server.Workers.Select(worker => $"udp receiver child={worker.Index}").Prepend("main process - attendant");
}
