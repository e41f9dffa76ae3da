using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Core;

/// <summary>The commands that take a server out of service without cutting a call.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class DrainCommands(Server server)
{
    /// <summary>
    /// Answers new calls with 503, and stops the server when those in progress have ended or, unless it is 0, after
    /// <paramref name="timeout"/> seconds.
    /// </summary>
    [Rpc("core.drain")]
    public ValueTask<RpcValue> BeginAsync(int timeout = 0, int retryAfter = Drain.UsualRetryAfter)
    {
        if (timeout < 0 || retryAfter < 0)
        {
            throw new RpcException(400, "the seconds of core.drain cannot be negative");
        }

        if (server.RequestStop is null)
        {
            throw new RpcException(500, "this server is stopped by its host program");
        }

        server.Drain.Begin(timeout == 0 ? null : TimeSpan.FromSeconds(timeout), retryAfter);
        return StatusAsync();
    }

    /// <summary>Ends a drain, so that new calls are served again.</summary>
    [Rpc("core.drain_cancel")]
    public ValueTask<RpcValue> CancelAsync()
    {
        server.Drain.Cancel();
        return StatusAsync();
    }

    /// <summary>Whether the server is draining, and the calls and requests that a drain waits for.</summary>
    [Rpc("core.drain_status")]
    public async ValueTask<RpcValue> StatusAsync()
    {
        Workload left = await server.Drain.MeasureAsync();
        var status = new RpcStruct
        {
            { "draining", server.IsDraining },
            { "calls", left.Calls },
            { "requests", left.Requests },
        };
        if (server.Drain.TimeLeft is { } time)
        {
            status.Add("seconds_left", (long)Math.Ceiling(time.TotalSeconds));
        }

        return status;
    }
}
