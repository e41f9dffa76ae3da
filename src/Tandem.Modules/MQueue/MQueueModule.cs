using Tandem.Modules.Core;
using Tandem.Script.Binding;

namespace Tandem.Modules.MQueue;

/// <summary>The queues that a config defines.</summary>
[Module("mqueue", About = "Queues of keys and values that all workers share, most often for a timer's route to work off.")]
internal sealed class MQueueModule(Server server, Scope scope) : Module
{
    public const int MaxQueues = 1024;

    private readonly OrderedDictionary<Text, NamedQueue> _queues = [];

    /// <summary>The <c>size</c> of the queues that <c>mqueue_name</c> defines after this.</summary>
    [Parameter("mqueue_size")]
    public int DefaultSize { get; set; }

    /// <summary>The <c>addmode</c> of the queues that <c>mqueue_name</c> defines after this.</summary>
    [Parameter("mqueue_addmode")]
    public int DefaultMode { get; set; }

    /// <summary>The megabytes that each queue may take; a full one takes no new items. Tandem's own.</summary>
    [Parameter("max_memory", Min = 1, Max = 1_000_000)]
    public int MaxMegabytes { get; set; } = 256;

    public IEnumerable<NamedQueue> Queues => _queues.Values;

    /// <summary>
    /// Defines a queue, as <c>name=jobs;size=1000</c>; past its size the oldest item is lost. With <c>addmode</c> 1 a key
    /// keeps its oldest item, and with 2 its newest. <c>dbmode</c> 2 reads it at the start, 3 stores it at the end, and 1
    /// does both.
    /// </summary>
    [Parameter("mqueue")]
    public void Define(string definition)
    {
        var values = new NamedValues(definition);
        if (values.FindUnknown("name", "size", "addmode", "dbmode") is { } unknown)
        {
            throw new ConfigException($"a queue cannot have `{unknown}`", "there are name, size, addmode and dbmode");
        }

        long Read(string key) => values.Number(key, int.MinValue, int.MaxValue) ?? 0;
        Add(values.Require("name"), Read("size"), Read("addmode"), Read("dbmode"));
    }

    /// <summary>Defines a queue by its name alone.</summary>
    [Parameter("mqueue_name")]
    public void DefineByName(string name) => Add(name.Trim(), DefaultSize, DefaultMode, dbMode: 0);

    public NamedQueue? Find(Text name) => _queues.TryGetValue(name, out NamedQueue? queue) ? queue : null;

    /// <summary>Logs a name that is not defined.</summary>
    public NamedQueue? Require(Run run, Text name)
    {
        NamedQueue? queue = Find(name);
        if (queue is null)
        {
            run.Error($"there is no queue `{name}`");
        }

        return queue;
    }

    /// <summary>False if the queue has used its memory up.</summary>
    public bool TryAdd(NamedQueue queue, QueueItem item) =>
        queue.Items.TryAdd(item, new QueueLimits(queue.Mode, queue.MaxItems, (long)MaxMegabytes << 20));

    public override void Start()
    {
        foreach (NamedQueue earlier in server.Changeover.Running<MQueueModule>()?.Queues ?? [])
        {
            if (Find(earlier.Name) is { } heir)
            {
                heir.Items = earlier.Items;
            }
            else
            {
                server.Changeover.Note($"the queue {earlier.Name} is dropped, with its {earlier.Items.Count} items");
            }
        }
    }

    private void Add(string name, long size, long addMode, long dbMode)
    {
        if (_queues.Count == MaxQueues || !scope.LocalNames.TryGetSlot($"mqueue:{name}", out int slot))
        {
            throw new ConfigException($"there can be no more than {MaxQueues} queues");
        }

        var queue = new NamedQueue(Text.From(name), slot)
        {
            MaxItems = size,
            Mode = addMode is 1 or 2 ? (AddMode)addMode : AddMode.KeepBoth,
            IsReadAtStart = dbMode is 1 or 2,
            IsStoredAtEnd = dbMode is 1 or 3,
        };
        if (name is "" || !_queues.TryAdd(queue.Name, queue))
        {
            throw new ConfigException(name is "" ? "a queue needs a name" : $"the queue {name} is defined twice");
        }
    }
}
