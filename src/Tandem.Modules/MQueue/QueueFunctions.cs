using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.MQueue;

/// <summary>What a script does with a queue.</summary>
[Module("mqueue")]
internal sealed class QueueFunctions(MQueueModule mqueue)
{
    /// <summary>Adds an item at the end. False if the queue has reached <c>max_memory</c>.</summary>
    [Function("mq_add")]
    public int Add(Run run, Text queue, Text key, Text value)
    {
        if (mqueue.Require(run, queue) is not { } found)
        {
            return -1;
        }

        return mqueue.TryAdd(found, new QueueItem(key.Keep(), value.Keep()))
            ? 1
            : run.Fail($"the queue {queue} has reached max_memory ({mqueue.MaxMegabytes} MB)");
    }

    /// <summary>Takes the oldest item into <c>$mqk</c> and <c>$mqv</c>; -2 if there is none.</summary>
    [Function("mq_fetch")]
    public int Fetch(Run run, Text queue)
    {
        if (mqueue.Require(run, queue) is not { } found)
        {
            return -1;
        }

        QueueItem? item = found.Items.Take();
        run.Locals.ExchangeObject(found.Slot, item);
        if (item is null)
        {
            return -2;
        }

        run.Note($"took `{item.Key}`; {found.Items.Count} items are left");
        return 1;
    }

    /// <summary>Makes <c>$mqk</c> and <c>$mqv</c> null.</summary>
    [Function("mq_pv_free")]
    public void Forget(Run run, Text queue)
    {
        if (mqueue.Find(queue) is { } found)
        {
            run.Locals.ExchangeObject(found.Slot, null);
        }
    }

    /// <summary>The number of items; -1 if there are none, and -2 if there is no such queue.</summary>
    [Function("mq_size")]
    public int Count(Run run, Text queue) => mqueue.Require(run, queue)?.Items.Count switch
    {
        null => -2,
        0 => -1,
        int count => count,
    };

    /// <summary>The key of the item that this worker or timer last fetched. An empty one is null.</summary>
    [Variable("mqk", Key = "queue")]
    public Parsed<Variable> Key(VariableSite site) => Bind(site, (run, queue) => NullIfEmpty(Fetched(run, queue)?.Key));

    /// <summary>The value of that item. An empty one is null.</summary>
    [Variable("mqv", Key = "queue")]
    public Parsed<Variable> Content(VariableSite site) =>
        Bind(site, (run, queue) => NullIfEmpty(Fetched(run, queue)?.Content));

    /// <summary>The number of items.</summary>
    [Variable("mq_size", Key = "queue")]
    [SafeInSql]
    public Parsed<Variable> Size(VariableSite site) => Bind(site, (_, queue) => queue.Items.Count);

    private static QueueItem? Fetched(Machine run, NamedQueue queue) => run.Locals.ReadObject(queue.Slot) as QueueItem;

    private static Value NullIfEmpty(Text? text) => text is { IsEmpty: false } known ? known : Value.Null;

    private Parsed<Variable> Bind(VariableSite site, Func<Machine, NamedQueue, Value> read)
    {
        Text name = Text.From(site.Key);
        if (name.IsEmpty)
        {
            return new Refusal($"`${site.Name}` lacks its queue", $"write it as `${site.Name}(name)`");
        }

        if (!Format.Parse(name, site.Scope).TryGet(out Format? format, out Refusal? refusal))
        {
            return refusal;
        }

        return new ComputedVariable(machine => mqueue.Require((Run)machine, format.EvaluateText(machine)) is { } queue
            ? read(machine, queue)
            : Value.Failed);
    }
}
