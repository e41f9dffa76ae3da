using Tandem.Proxy.Rpc;

namespace Tandem.Modules.MQueue;

/// <summary>The codes of the faults are Kamailio's (own/mqueue/commands.flow).</summary>
[Module("mqueue")]
internal sealed class QueueCommands(MQueueModule mqueue)
{
    /// <summary>The number of a queue's items.</summary>
    [Rpc("mqueue.get_size")]
    public RpcValue Size(string queue) => Describe(Find(queue, queue is "" ? 400 : 404));

    /// <summary>The same for each queue.</summary>
    [Rpc("mqueue.get_sizes")]
    public RpcValue Sizes() => new RpcArray(mqueue.Queues.Reverse().Select(Describe));

    /// <summary>Takes a queue's oldest item.</summary>
    [Rpc("mqueue.fetch")]
    public RpcValue Fetch(string queue = "") => Find(queue, 500).Items.Take() is { } item
        ? new RpcStruct { { "key", item.Key }, { "val", item.Content } }
        : throw new RpcException(404, $"the queue {queue} is empty");

    private static RpcValue Describe(NamedQueue queue) =>
        new RpcStruct { { "name", queue.Name }, { "size", queue.Items.Count } };

    private NamedQueue Find(string name, int fault) =>
        mqueue.Find(Text.From(name)) ?? throw new RpcException(fault, $"there is no queue `{name}`");
}
