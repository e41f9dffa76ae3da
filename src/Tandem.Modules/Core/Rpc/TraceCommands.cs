using System.Text;
using Tandem.Proxy.Rpc;
using Tandem.Proxy.Tracing;

namespace Tandem.Modules.Core;

/// <summary>The commands behind <c>tandem explain</c> and the console's calls.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class TraceCommands(Server server)
{
    private const int MaxSeconds = 86_400;

    /// <summary>
    /// Traces the calls with a Call-ID, number or address, or all with <c>*</c>, for some seconds. Tandem's own.
    /// </summary>
    [Rpc("trace.start")]
    public void Start(string filter, int seconds = 3600)
    {
        if (seconds is < 1 or > MaxSeconds)
        {
            throw new RpcException(400, $"a filter lasts from 1 to {MaxSeconds} seconds");
        }

        if (!server.Traces.Start(Parse(filter), TimeSpan.FromSeconds(seconds)))
        {
            throw new RpcException(500, $"there are {CallTracer.MaxFilters} filters already; end one with trace.stop");
        }
    }

    /// <summary>Ends one filter, or all. What was recorded stays. Tandem's own.</summary>
    [Rpc("trace.stop")]
    public void Stop(string filter = "")
    {
        if (server.Traces.Stop(filter is "" ? null : filter.Trim()) == 0 && filter is not "")
        {
            throw new RpcException(404, $"there is no filter `{filter}`");
        }
    }

    /// <summary>The filters that are set, with the seconds that each has left. Tandem's own.</summary>
    [Rpc("trace.filters")]
    public RpcValue Filters() => new RpcArray(server.Traces.Leases.Select(lease => new RpcStruct
    {
        { "filter", lease.Filter.Text },
        { "seconds_left", (long)Math.Ceiling((lease.EndsAt - server.Network.UtcNow).TotalSeconds) },
    }));

    /// <summary>
    /// The recorded calls that a filter picks, oldest first. The status is 0 until there is an answer. Tandem's own.
    /// </summary>
    [Rpc("trace.list")]
    public RpcValue List(string filter = "*")
    {
        TraceFilter wanted = Parse(filter);
        return new RpcArray(server.Traces.Calls.Where(call => wanted.Matches(call.Request, call.Source)).Select(Describe));
    }

    /// <summary>A recorded call's messages, script lines and branches. Tandem's own.</summary>
    [Rpc("trace.get")]
    public ValueTask<RpcValue> GetAsync(string callId) => TellAsync(callId, StoryValue.Of);

    /// <summary>The same as text; with 1, the routine too. Tandem's own.</summary>
    [Rpc("trace.explain")]
    public ValueTask<RpcValue> ExplainAsync(string callId, int full = 0) =>
        TellAsync(callId, story => StoryText.Of(story, full != 0));

    /// <summary>Forgets the recorded calls. Tandem's own.</summary>
    [Rpc("trace.clear")]
    public void Clear() => server.Traces.Clear();

    private static TraceFilter Parse(string filter) => filter.Trim() is { Length: > 0 and <= TraceFilter.MaxLength } word
        ? new TraceFilter(word)
        : throw new RpcException(
            400, $"a filter is a Call-ID, a number, an address or `*`, of at most {TraceFilter.MaxLength} characters");

    private static RpcStruct Describe(TracedCall call)
    {
        Message request = call.Request;
        string Spell(Extent part) => Secrets.MaskMessage(Encoding.UTF8.GetString(request[part]));
        return new RpcStruct
        {
            { "call_id", call.CallId },
            { "method", Spell(request.MethodName) },
            { "from", request.TryGetFrom(out NameAddress from) ? Spell(from.Uri) : "" },
            { "to", Spell(request.RequestUri) },
            { "started", $"{call.StartedAt.UtcDateTime:yyyy-MM-dd'T'HH:mm:ss.fff'Z'}" },
            { "status", call.Status },
        };
    }

    private async ValueTask<RpcValue> TellAsync(string callId, Func<CallStory, RpcValue> tell)
    {
        TracedCall call = server.Traces.Find(callId)
            ?? throw new RpcException(404, $"no call `{callId}` is recorded; trace.list shows those that are");
        TraceCopy copy = await call.CopyAsync();
        return await server.Network.RunBlocking(() => tell(new CallStory(copy)));
    }
}
