using Tandem.Modules.Core;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Keepalive;

/// <summary>Shows and changes the destinations.</summary>
[Module("keepalive")]
internal sealed class DestinationCommands(KeepaliveModule module)
{
    /// <summary>Lists the destinations. A state is 0 for unknown, 1 for up and 2 for down.</summary>
    [Rpc("keepalive.list")]
    public RpcValue List() => module.Destinations.ToArray() is [_, ..] all
        ? new RpcSequence(Enumerable.Reverse(all).Select(each => Describe(each, hasTimes: true)))
        : RpcValue.None;

    /// <summary>Gives the state of an owner's destination.</summary>
    [Rpc("keepalive.get")]
    public RpcValue Get(string uri = "", string? owner = null) =>
        Describe(module.Destinations.Find(Text.From(uri), Require(owner)) ?? throw Missing(), hasTimes: false);

    /// <summary>Starts to ping a destination.</summary>
    [Rpc("keepalive.add")]
    public RpcValue Add(string uri = "", string? owner = null)
    {
        Text whole = DestinationList.UriOf(Text.From(uri, Origin.Service))
            ?? throw new RpcException(500, $"`{uri}` is not a SIP URI");
        module.Destinations.Add(whole, Require(owner), out bool isNew);
        return isNew ? "Ok. Destination added." : throw new RpcException(500, "it is there, or the list is full");
    }

    /// <summary>Ends the pings of an owner's destination.</summary>
    [Rpc("keepalive.del")]
    public RpcValue Remove(string uri = "", string? owner = null) =>
        module.Destinations.Remove(Text.From(uri), Require(owner)) ? "Ok. Destination removed." : throw Missing();

    /// <summary>Ends all pings.</summary>
    [Rpc("keepalive.flush")]
    public RpcValue Flush()
    {
        Array.ForEach(module.Destinations.ToArray(), each => module.Destinations.Remove(each.Uri, each.Owner));
        return "Ok. Destination list flushed.";
    }

    private static string Require(string? owner) => owner ?? throw new RpcException(500, "give a URI and its owner");

    private static RpcException Missing() => new(500, "the owner has no such destination");

    private static RpcStruct Describe(Destination destination, bool hasTimes)
    {
        static string Spell(long time) => ClockText.Of(DateTimeOffset.FromUnixTimeSeconds(time).ToLocalTime()) + "\n";

        var result = new RpcStruct { { "uri", destination.Uri }, { "owner", destination.Owner } };
        if (hasTimes)
        {
            result.Add("last checked", Spell(destination.CheckedAt));
            result.Add("last up", Spell(destination.UpAt));
            result.Add("last down", Spell(destination.DownAt));
        }

        result.Add("state", (int)destination.State);
        return result;
    }
}
