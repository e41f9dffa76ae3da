using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Usrloc;

/// <summary>Bindings in the shape that Kamailio's tools read.</summary>
internal sealed class BindingReport(LocationTable table, DatabaseMode mode, uint now, uint natMask)
{
    private const int BindingsOfSlice = 1000;

    /// <summary>What memory holds, which with <c>db_mode</c> 3 is nothing.</summary>
    public async ValueTask<RpcValue> DescribeAsync(bool isBrief)
    {
        RpcArray records = [];
        int longestChain = 0;
        int sinceYield = 0;
        for (int shard = 0; shard < LocationTable.ShardCount; shard++)
        {
            List<Binding> bindings = [];
            longestChain = Math.Max(longestChain, table.ReadMemory(shard, bindings));
            foreach (IGrouping<Text, Binding> record in bindings.GroupBy(binding => binding.Aor))
            {
                records.Add(isBrief ? new RpcStruct { { "AoR", record.Key } } : DescribeRecord(record));
            }

            sinceYield += bindings.Count;
            if (sinceYield >= BindingsOfSlice)
            {
                sinceYield = 0;
                await Task.Yield();
            }
        }

        return new RpcStruct
        {
            { "Domain", table.Name },
            { "Size", table.Slots },
            { "AoRs", records },
            { "Stats", new RpcStruct { { "Records", records.Items.Count }, { "Max-Slots", longestChain } } },
        };
    }

    public RpcArray Describe(IEnumerable<Binding> bindings) =>
        [.. bindings.Select(binding => new RpcStruct { { "Contact", Describe(binding) } })];

    private static RpcValue OrNotSet(Text text) => text.IsEmpty ? "[not set]" : text;

    private RpcStruct DescribeRecord(IGrouping<Text, Binding> record)
    {
        var info = new RpcStruct
        {
            { "AoR", record.Key },
            { "HashID", table.Hash(record.Key.Span) },
            { "Contacts", Describe(record) },
        };
        return new RpcStruct { { "Info", info } };
    }

    private RpcStruct Describe(in Binding binding) => new()
    {
        { "Address", binding.Uri },
        { "Expires", Expires(binding) },
        { "Q", binding.Q.IsSpecified ? binding.Q.Thousandths / 1000.0 : -1.0 },
        { "Call-ID", binding.CallId },
        { "CSeq", binding.CSeq },
        { "User-Agent", OrNotSet(binding.UserAgent) },
        { "Received", OrNotSet(binding.Received) },
        { "Path", OrNotSet(binding.Path) },
        { "State", State(binding) },
        { "Flags", binding.Flags },
        { "CFlags", binding.BranchFlags },
        { "Socket", OrNotSet(binding.SocketName) },
        { "Methods", binding.Methods },
        { "Ruid", binding.Ruid },
        { "Instance", OrNotSet(binding.Instance) },
        { "Reg-Id", binding.RegId },
        { "Server-Id", binding.ServerId },
        { "Tcpconn-Id", binding.ShownConnectionId },
        { "Keepalive", (binding.BranchFlags & natMask) == 0 ? 0 : 1 },
        { "Last-Keepalive", binding.HeardAt },
        { "KA-Roundtrip", binding.RoundTripMicroseconds },
        { "Last-Modified", binding.ModifiedAt },
    };

    // Kamailio's words for a binding that has no row, an outdated one, or a true one.
    private string State(in Binding binding) => mode switch
    {
        DatabaseMode.WriteThrough or DatabaseMode.DatabaseOnly => "CS_SYNC",
        DatabaseMode.WriteBack when table.Pending?.Find(binding.Ruid) is { } row =>
            row.MayHaveRow ? "CS_DIRTY" : "CS_NEW",
        DatabaseMode.WriteBack when !binding.IsMemoryOnly => "CS_SYNC",
        _ => binding.IsFromRow ? "CS_SYNC" : "CS_NEW",
    };

    private RpcValue Expires(in Binding binding) => binding switch
    {
        { ExpiresAt: Binding.Permanent } => "permanent",
        _ when binding.ExpiresAt < now => "expired",
        _ => binding.SecondsLeft(now),
    };
}
