using Tandem.Proxy.Media;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.RtpEngine;

/// <summary>Management of the relays. Each is named by its address as it was listed, or all by <c>all</c>.</summary>
[Module("rtpengine")]
internal sealed class RelayCommands(RtpEngineModule module)
{
    /// <summary>Shows a relay, or <c>all</c>.</summary>
    [Rpc("rtpengine.show")]
    public RpcValue Show(RpcCall call, string url) => new RpcArray(Find(url).Select(listed => new RpcStruct
    {
        { "url", listed.Relay.Url },
        { "set", listed.Relay.Set },
        { "index", listed.Index },
        { "weight", listed.Weight },
        { "disabled", listed.Relay.IsSwitchedOff },
        { "active", listed.Relay.IsActive },
        { "recheck_ticks", listed.Relay.SecondsToRetry(call.Worker.Loop.Now) },
    }));

    /// <summary>Switches a relay, or <c>all</c>, off with 0. Any other number switches it on, and pings it.</summary>
    [Rpc("rtpengine.enable")]
    public async ValueTask<RpcValue> Enable(RpcCall call, string url, int isOn)
    {
        ListedRelay[] found = Find(url);
        Array.ForEach(found, listed => listed.Relay.IsSwitchedOff = isOn == 0);
        return Status(url, isOn == 0 ? "disable" : await AreUpAsync(call, found) ? "enable" : "fail");
    }

    /// <summary>Pings a relay, or <c>all</c>, and notes whether it is up.</summary>
    [Rpc("rtpengine.ping")]
    public async ValueTask<RpcValue> Ping(RpcCall call, string url) =>
        Status(url, await AreUpAsync(call, Find(url)) ? "success" : "fail");

    /// <summary>Reads the table again. If that fails, the old one stays.</summary>
    [Rpc("rtpengine.reload")]
    public async ValueTask<RpcValue> Reload(RpcCall call)
    {
        if (module.DatabaseUrl is "")
        {
            throw new RpcException(500, "No Database URL");
        }

        await module.Pool.ReloadAsync(call.Worker);
        if (module.PingsAtStart)
        {
            module.Pool.TestAll();
        }

        return "Ok. Reload successful.";
    }

    /// <summary>The number of calls whose relay is remembered.</summary>
    [Rpc("rtpengine.get_hash_total")]
    public RpcValue CountCalls(RpcCall call) => module.Pool.Calls.Count(call.Worker.Loop.Now);

    private static RpcStruct Status(string url, string status) => new() { { "url", url }, { "status", status } };

    private async Task<bool> AreUpAsync(RpcCall call, ListedRelay[] relays)
    {
        bool[] areUp = await Task.WhenAll(relays.Select(listed => module.Pool.TestAsync(call.Worker, listed.Relay)));
        return !areUp.Contains(false);
    }

    private ListedRelay[] Find(string url) =>
        module.Pool.Table.All.Where(listed => url is "all" || listed.Relay.Url == url).ToArray() is [_, ..] found
            ? found
            : throw new RpcException(404, "Instance not found");
}
