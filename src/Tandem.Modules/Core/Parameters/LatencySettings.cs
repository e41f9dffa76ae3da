using Tandem.Script.Binding;
using Tandem.Script.Runtime;

namespace Tandem.Modules.Core;

/// <summary>The core parameters that report what is slow. Those that are off at the start cost nothing.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class LatencySettings(Server server, Scope scope, ProxyEvents events, Databases databases) : Module
{
    /// <summary>The level at which the time that each message spent in its route is logged.</summary>
    [Parameter("latency_cfg_log")]
    public int RouteLevel { get; set; } = (int)LogLevel.Debug;

    /// <summary>The microseconds below which <c>latency_cfg_log</c> says nothing.</summary>
    [Parameter("latency_limit_cfg", Min = 0)]
    public int RouteLimit { get; set; }

    /// <summary>The level at which a slow function or query is logged.</summary>
    [Parameter("latency_log", Runtime = true)]
    public int Level { get; set; } = (int)LogLevel.Error;

    /// <summary>The microseconds for which a function may hold up its worker unreported; 0 for any.</summary>
    [Parameter("latency_limit_action", Min = 0)]
    public int FunctionLimit { get; set; }

    public override void Validate()
    {
        databases.LatencyLevel = () => (LogLevel)Level;
        if (FunctionLimit > 0)
        {
            scope.Settings.WrapCall = Timed;
        }
    }

    public override void Start() => server.Changeover.OnceAccepted(() =>
    {
        if (server.Log.IsEnabled((LogLevel)RouteLevel))
        {
            events.RequestIn.Add(Begin);
            events.RequestDone.Add(End);
            events.ReplyIn.Add(Begin);
            events.ReplyRouted.AddFirst(End);
        }
    });

    private Invocation Timed(Invocation call) => machine =>
    {
        DateTimeOffset start = server.Network.UtcNow;
        int code = call(machine);
        if (MicrosecondsSince(start) is var spent && spent >= FunctionLimit && machine.Place is { } place)
        {
            ((Run)machine).Log((LogLevel)Level, "core", $"{place.Span}: {place.Subject} took {spent} microseconds");
        }

        return code;
    };

    private ValueTask<bool> Begin(Run run)
    {
        run.State<RouteStart>().Time = server.Network.UtcNow;
        return new(true);
    }

    private ValueTask<bool> End(Run run)
    {
        if (MicrosecondsSince(run.State<RouteStart>().Time) is var spent && spent >= RouteLimit)
        {
            string route = run.Message.IsRequest ? "request_route" : "reply_route";
            run.Log((LogLevel)RouteLevel, "core", $"{route} took {spent} microseconds");
        }

        return new(true);
    }

    private long MicrosecondsSince(DateTimeOffset start) => (long)(server.Network.UtcNow - start).TotalMicroseconds;

    private sealed class RouteStart : RunState
    {
        public DateTimeOffset Time { get; set; }

        public override void Reset() => Time = default;
    }
}
