using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Dispatcher;

/// <summary>The commands that only read.</summary>
[Module("dispatcher")]
internal sealed class ListCommands(DispatcherModule dispatcher, ProbeSettings probes, CallTracking calls)
{
    private const int MicrosecondsPerSecond = 1_000_000;

    /// <summary>The hash that the algorithms make of one text or two, and its index in a set of so many.</summary>
    [Rpc("dispatcher.hash")]
    public static RpcValue Hash(int slots, string first, string second = "")
    {
        uint hash = Hashing.HashOf(Text.From(first).Span, Text.From(second).Span);
        return new RpcStruct { { "hashid", hash }, { "slot", slots > 0 ? hash % slots : 0 } };
    }

    /// <summary>
    /// Lists all sets. <c>short</c> leaves out the attributes; <c>full</c> adds addresses and overload.
    /// </summary>
    [Rpc("dispatcher.list")]
    public async ValueTask<RpcValue> List(RpcCall call, string mode = "")
    {
        IReadOnlyList<DestinationSet> sets = dispatcher.Table.Sets;
        if (sets is [])
        {
            throw new RpcException(500, "No Destination Sets");
        }

        RpcArray records =
            await call.Program.Server.Network.RunBlocking(() => new RpcArray(sets.Select(set => Describe(set, mode))));
        return new RpcStruct { { "NRSETS", sets.Count }, { "RECORDS", records } };
    }

    /// <summary>Lists the overload control of each destination in a set.</summary>
    [Rpc("dispatcher.oclist")]
    public RpcValue ListOverload(int set) => dispatcher.Table.Find(set) is { } found
        ? new RpcArray(found.All.Select(DescribeOverload))
        : throw new RpcException(404, $"there is no set {set}");

    private static RpcValue OrNull(Text text) => text.IsEmpty ? RpcValue.Null : text;

    private static RpcStruct DescribeOverload(Destination destination) => new()
    {
        { "group", destination.SetId },
        { "uri", destination.Uri },
        { "flags", (int)(destination.State.Flags | destination.Options) },
        { "priority", destination.Priority },
        { "ocrate", destination.Overload.Rate },
        { "ocidx", destination.Overload.Position },
        { "ocseq", destination.Overload.Sequence },
        { "octime_sec", destination.Overload.EndsAt / MicrosecondsPerSecond },
        { "octime_usec", destination.Overload.EndsAt % MicrosecondsPerSecond },
        { "ocmin", destination.Attributes.MinOverloadRate },
        { "ocmax", destination.Attributes.MaxOverloadRate },
    };

    private static RpcStruct DescribeAddress(Destination destination) => new()
    {
        { "HOST", destination.Host },
        { "IPADDR", $"{destination.Address ?? destination.Resolved?.Addresses[0]}" },
        { "PORT", destination.Port },
        { "PROTOID", (int)destination.Transport },
        { "DNSTIME_SEC", destination.Resolved?.At.ToUnixTimeSeconds() ?? 0 },
        { "DNSTIME_USEC", destination.Resolved?.At.Millisecond * 1000 ?? 0 },
        { "OCRATE", destination.Overload.Rate },
        { "OCIDX", destination.Overload.Position },
        { "OCSEQ", destination.Overload.Sequence },
        { "OCTIME_SEC", destination.Overload.EndsAt / MicrosecondsPerSecond },
        { "OCTIME_USEC", destination.Overload.EndsAt % MicrosecondsPerSecond },
    };

    private static RpcStruct DescribeAttributes(Destination destination) => new()
    {
        { "BODY", OrNull(destination.Attributes.Body) },
        { "DUID", OrNull(destination.Attributes.LoadId) },
        { "PROBING_COUNT", destination.State.Streak },
        { "MAXLOAD", destination.Attributes.MaxLoad },
        { "WEIGHT", destination.Attributes.Weight },
        { "RWEIGHT", destination.RelativeWeight },
        { "SOCKET", OrNull(destination.Attributes.Socket) },
        { "SOCKNAME", OrNull(destination.Attributes.SocketName) },
        { "PING_SOCKET", OrNull(destination.Attributes.PingSocket) },
        { "OBPROXY", OrNull(destination.Attributes.OutboundProxy) },
        { "OCMIN", destination.Attributes.MinOverloadRate },
        { "OCMAX", destination.Attributes.MaxOverloadRate },
    };

    private static RpcStruct DescribeLatency(LatencyStats latency) => new()
    {
        { "AVG", Math.Round(latency.Average, 6) },
        { "STD", Math.Round(latency.Deviation, 6) },
        { "EST", Math.Round(latency.Estimate, 6) },
        { "MAX", latency.Max },
        { "TIMEOUT", latency.Timeouts },
    };

    private RpcStruct Describe(DestinationSet set, string mode)
    {
        var targets =
            new RpcArray(set.All.Select((each, at) => new RpcStruct { { "DEST", Describe(each, at, mode) } }));
        return new RpcStruct { { "SET", new RpcStruct { { "ID", set.Id }, { "TARGETS", targets } } } };
    }

    private RpcStruct Describe(Destination destination, int index, string mode)
    {
        var report = new RpcStruct
        {
            { "IDX", index },
            { "URI", destination.Uri },
            { "FLAGS", StateLetters.Spell(destination.State.Flags) },
            { "PRIORITY", destination.Priority },
            { "IUID", $"dspt-{destination.SetId}-{index}" },
        };
        bool isFull = mode.Equals("full", StringComparison.OrdinalIgnoreCase);
        bool isShort = mode.Equals("short", StringComparison.OrdinalIgnoreCase);
        if (isFull)
        {
            report.Members.AddRange(DescribeAddress(destination));
        }

        if (isFull || !(isShort || destination.Attributes.Body.IsEmpty))
        {
            report.Add("ATTRS", DescribeAttributes(destination));
        }

        if (probes.MeasuresLatency)
        {
            report.Add("LATENCY", DescribeLatency(destination.Latency));
        }

        if (calls.IsOn)
        {
            report.Add("RUNTIME", new RpcStruct { { "DLGLOAD", calls.Loads.LoadOf(destination) } });
        }

        return report;
    }
}
