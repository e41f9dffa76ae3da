using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Dispatcher;

/// <summary>The commands that change the list, or the states in it. None of them runs an event route.</summary>
[Module("dispatcher")]
internal sealed class ChangeCommands(DispatcherModule dispatcher)
{
    private const string Everyone = "all";

    /// <summary>
    /// Reads the file or table again, which undoes all changes by hand. If it fails, the old list stays.
    /// </summary>
    [Rpc("dispatcher.reload")]
    public async ValueTask<RpcValue> Reload(RpcCall call) => await dispatcher.TryReloadAsync(call.Worker) is { } fault
        ? throw new RpcException(500, $"Reload failed: {fault}")
        : "Ok. Dispatcher successfully reloaded.";

    /// <summary>Adds a destination, until the next reload.</summary>
    [Rpc("dispatcher.add")]
    public async ValueTask<RpcValue> Add(int set, string uri, int flags = 0, int priority = 0, string attrs = "")
    {
        var entry = new ListEntry($"set {set}", set, Outside(uri), (DestinationFlags)flags, priority, Outside(attrs));
        return await dispatcher.TryAddAsync(entry) is { } fault
            ? throw new RpcException(500, $"Adding failed: {fault}")
            : "Ok. Dispatcher destination added.";
    }

    /// <summary>Removes every destination of a set that has the URI, until the next reload.</summary>
    [Rpc("dispatcher.remove")]
    public async ValueTask<RpcValue> Remove(int set, string uri)
    {
        Text whole = Outside(Destination.HasScheme(Outside(uri)) ? uri : $"sip:{uri}");
        return await dispatcher.TryRemoveAsync(set, whole) is { } fault
            ? throw new RpcException(500, $"Removing failed: {fault}")
            : "Ok. Dispatcher destination removed.";
    }

    /// <summary>
    /// Makes a destination, or <c>all</c> of a set, active (<c>a</c>), inactive (<c>i</c>), trying (<c>t</c>) or
    /// disabled (<c>d</c>). A <c>p</c> after that has it probed.
    /// </summary>
    [Rpc("dispatcher.set_state")]
    public RpcValue SetState(string state, int set, string uri) => Change(state, set, uri, each => each.Uri);

    /// <summary>As <c>dispatcher.set_state</c>, by the attribute <c>duid</c>.</summary>
    [Rpc("dispatcher.set_duid_state")]
    public RpcValue SetStateById(string state, int set, string duid) =>
        Change(state, set, duid, each => each.Attributes.LoadId);

    /// <summary>Switches all probes off with 0 and on with 1. Without a state it only tells which it is.</summary>
    [Rpc("dispatcher.ping_active")]
    public RpcValue SwitchProbes(RpcCall call, int state = 0) => call.Count == 0
        ? new RpcStruct { { "OldPingState", dispatcher.State.PingState } }
        : new RpcStruct { { "NewPingState", state }, { "OldPingState", dispatcher.State.SetPingState(state) } };

    private static Text Outside(string text) => Text.From(text, Origin.Service);

    private string Change(string state, int setId, string name, Func<Destination, Text> nameOf)
    {
        DestinationFlags flags = StateLetters.ParseListed(state)
            ?? throw new RpcException(500, $"`{state}` is not a state; use a, i, t or d, and then p or nothing");
        IEnumerable<Destination> chosen = dispatcher.Table.Find(setId)?.All ?? [];
        if (name != Everyone)
        {
            Text wanted = Outside(name);
            chosen =
            [
                chosen.FirstOrDefault(each => !wanted.IsEmpty && nameOf(each) == wanted)
                    ?? throw new RpcException(500, $"set {setId} has no destination `{name}`"),
            ];
        }

        foreach (Destination destination in chosen)
        {
            destination.State.Set(flags);
        }

        return "Ok. Dispatcher state updated.";
    }
}
