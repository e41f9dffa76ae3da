using Tandem.Proxy.Metrics;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Usrloc;

/// <summary>Shows the bindings to the console and the metrics.</summary>
[Module("usrloc")]
internal sealed class BindingSearch(RoutingProgram program, UsrlocModule usrloc, BindingStore store) : Module
{
    public const int MaxPage = 1000;
    public const int MaxSkipped = 100_000;

    private static readonly Comparer<Found> LastFirst = Comparer<Found>.Create((one, other) => other.CompareTo(one));

    /// <summary>
    /// Gives a page of the live bindings in memory whose address of record, contact, source or user agent holds a
    /// text, in the order of their addresses of record. It is Tandem's own.
    /// </summary>
    [Rpc("ul.search")]
    public async ValueTask<RpcValue> SearchAsync(string text = "", int offset = 0, int limit = 50)
    {
        if (offset is < 0 or > MaxSkipped || limit is < 1 or > MaxPage)
        {
            throw new RpcException(400, $"ul.search takes an offset up to {MaxSkipped}, and a limit from 1 to {MaxPage}");
        }

        return await program.Server.Network.RunBlocking(() => Search(Text.From(text).Trim(), offset, limit));
    }

    public override void Start() => program.Metrics.Add(Metric.Gauge(
        MetricRegistry.Registrations,
        "Bindings in memory, by location table.",
        () => usrloc.Locations.Tables.Select(table => new Sample(table.Contacts, ("table", table.Name)))));

    private static bool Matches(in Binding binding, ReadOnlySpan<byte> wanted) =>
        Holds(binding.Aor, wanted) || Holds(binding.Uri, wanted)
        || Holds(binding.Received, wanted) || Holds(binding.UserAgent, wanted);

    private static bool Holds(Text text, ReadOnlySpan<byte> wanted)
    {
        for (int start = 0; start + wanted.Length <= text.Length; start++)
        {
            if (AsciiText.StartsWithIgnoreCase(text.Span[start..], wanted))
            {
                return true;
            }
        }

        return false;
    }

    private static RpcStruct Describe(Found found, uint now) => new()
    {
        { "table", found.Table.Name },
        { "aor", found.Binding.Aor },
        { "contact", found.Binding.Uri },
        { "received", found.Binding.Received },
        { "socket", found.Binding.SocketName },
        { "user_agent", found.Binding.UserAgent },
        { "expires", Expires(found.Binding, now) },
    };

    private static RpcValue Expires(in Binding binding, uint now) =>
        binding.ExpiresAt == Binding.Permanent ? "permanent" : binding.SecondsLeft(now);

    // A worker waits at most for the copy of one shard, and only the bindings up to the page's end are kept.
    private RpcStruct Search(Text wanted, int offset, int limit)
    {
        uint now = Binding.Now(program.Server);
        var first = new PriorityQueue<Found, Found>(LastFirst);
        int total = 0;
        foreach (Found found in All().Where(each => each.Binding.IsLive(now) && Matches(each.Binding, wanted.Span)))
        {
            if (++total <= offset + limit)
            {
                first.Enqueue(found, found);
            }
            else
            {
                first.EnqueueDequeue(found, found);
            }
        }

        IEnumerable<Found> page = first.UnorderedItems.Select(item => item.Element).Order().Skip(offset);
        return new RpcStruct
        {
            { "total", total },
            { "in_memory", !store.IsUncached },
            { "bindings", new RpcArray(page.Select(found => Describe(found, now))) },
        };
    }

    private IEnumerable<Found> All()
    {
        List<Binding> bindings = [];
        foreach (LocationTable table in usrloc.Locations.Tables)
        {
            for (int shard = 0; shard < LocationTable.ShardCount; shard++)
            {
                bindings.Clear();
                table.ReadMemory(shard, bindings);
                foreach (Binding binding in bindings)
                {
                    yield return new Found(table, binding);
                }
            }
        }
    }

    private readonly record struct Found(LocationTable Table, Binding Binding) : IComparable<Found>
    {
        public int CompareTo(Found other)
        {
            int order = Binding.Aor.Span.SequenceCompareTo(other.Binding.Aor.Span);
            order = order != 0 ? order : Binding.Uri.Span.SequenceCompareTo(other.Binding.Uri.Span);
            return order != 0 ? order : Binding.Ruid.Span.SequenceCompareTo(other.Binding.Ruid.Span);
        }
    }
}
